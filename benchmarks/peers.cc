// The private module _peers: blocks as contenders, ours and gr-filter's through the same
// loop, and the machine's own limits.

#include "contender.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/sync_decimator.h>
#include <hwy/targets.h>

#include <random>

namespace {

//! Calls a block as the scheduler would. Its buffers only keep the counts.
contender from_block(const gr::block_sptr& block, const py::array& input)
{
    const auto item = static_cast<size_t>(input.itemsize());
    // The samples in an input item, which may be a vector.
    const size_t frame =
        static_cast<size_t>(block->input_signature()->sizeof_stream_item(0)) / item;
    const int ports = block->output_signature()->min_streams();
    const auto out_item =
        static_cast<size_t>(block->output_signature()->sizeof_stream_item(0));
    const auto buffer = [&](int shares) {
        return gr::make_buffer(
            static_cast<int>(contender::room) / shares, 1, 1, 1, block);
    };
    const gr::block_detail_sptr detail =
        gr::make_block_detail(1, static_cast<unsigned>(ports));
    detail->set_input(0, gr::buffer_add_reader(buffer(1), 0, block));
    for (int port = 0; port < ports; port++) {
        detail->set_output(static_cast<unsigned>(port), buffer(ports > 1 ? 64 : 1));
    }
    block->set_detail(detail);
    block->start();
    const size_t history = block->history() - 1;
    const auto call = [=,
                       sizes = gr_vector_int(1),
                       ins = gr_vector_const_void_star(1),
                       outs = gr_vector_void_star(static_cast<size_t>(ports))](
                          void* in, size_t samples, void* out) mutable {
        const size_t inputs = samples / frame;
        // Without this flag the multiple is only an alignment that the block would like.
        const int multiple = block->output_multiple_set() ? block->output_multiple() : 1;
        const auto outputs = static_cast<int>(
            std::lround(static_cast<double>(inputs) * block->relative_rate()));
        sizes[0] = static_cast<int>(inputs + history);
        ins[0] = static_cast<char*>(in) - history * item;
        for (size_t port = 0; port < outs.size(); port++) {
            outs[port] =
                static_cast<char*>(out) + port * static_cast<size_t>(outputs) * out_item;
        }
        const uint64_t read = block->nitems_read(0);
        const uint64_t written = block->nitems_written(0);
        const int result =
            block->general_work(outputs / multiple * multiple, sizes, ins, outs);
        if (result >= 0) { // else the block has done this itself
            detail->produce_each(result);
        }
        const size_t made = block->nitems_written(0) - written;
        return std::pair<size_t, size_t>((block->nitems_read(0) - read) * frame,
                                         made * out_item / item);
    };
    return { call, input };
}

using floats_4 [[gnu::vector_size(16)]] = float;
using floats_8 [[gnu::vector_size(32)]] = float;
using floats_16 [[gnu::vector_size(64)]] = float;

template <class lanes>
[[gnu::always_inline]] inline double multiply_adds()
{
    constexpr int rounds = 1 << 20;
    constexpr int ways = 12;
    static const volatile float seed = 0.5F;
    const lanes factor = lanes{} + seed;
    lanes sums[ways];
    for (lanes& sum : sums) {
        sum = lanes{} + seed;
    }
    const auto start = std::chrono::steady_clock::now();
    for (int round = 0; round < rounds; round++) {
#pragma GCC unroll 12
        for (lanes& sum : sums) {
            sum = sum * factor + factor;
        }
    }
    static volatile float sink = 0;
    for (const lanes& sum : sums) {
        sink = sink + sum[0];
    }
    const std::chrono::duration<double> elapsed =
        std::chrono::steady_clock::now() - start;
    return double{ rounds } * ways * sizeof(lanes) / sizeof(float) / elapsed.count();
}

#if defined(__x86_64__)
[[gnu::target("avx512f")]] double peak_avx512() { return multiply_adds<floats_16>(); }
[[gnu::target("avx2,fma")]] double peak_avx2() { return multiply_adds<floats_8>(); }
#endif

//! Multiply-adds a second that one core can do in registers.
double peak()
{
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx512f")) {
        return std::max(peak_avx512(), peak_avx2());
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return peak_avx2();
    }
#endif
    return multiply_adds<floats_4>();
}

contender copier(const py::array& input)
{
    const auto call = [item = static_cast<size_t>(input.itemsize())](
                          void* in, size_t inputs, void* out) {
        std::memcpy(out, in, inputs * item);
        return std::pair(inputs, inputs);
    };
    return { call, input };
}

//! Reads nothing and writes nothing, but moves both pointers as a decimator does.
class idle_decimator : public gr::sync_decimator
{
public:
    explicit idle_decimator(unsigned factor)
        : gr::sync_decimator("idle_decimator",
                             gr::io_signature::make(1, 1, sizeof(gr_complex)),
                             gr::io_signature::make(1, 1, sizeof(gr_complex)),
                             factor)
    {
    }

    int work(int count,
             gr_vector_const_void_star& /*in*/,
             gr_vector_void_star& /*out*/) override
    {
        return count;
    }
};

//! Fills its buffer with noise once and then only moves the pointer, so that a flowgraph
//! measures the block under test and not its source.
class noise_source : public gr::sync_block
{
public:
    explicit noise_source(int item)
        : gr::sync_block("noise_source",
                         gr::io_signature::make(0, 0, 0),
                         gr::io_signature::make(1, 1, item)),
          d_floats(item / 4)
    {
    }

    int
    work(int count, gr_vector_const_void_star& /*in*/, gr_vector_void_star& out) override
    {
        if (nitems_written(0) < detail()->output(0)->bufsize()) {
            std::generate_n(static_cast<float*>(out[0]), d_floats * count, [this] {
                return d_normal(d_random);
            });
        }
        return count;
    }

private:
    int d_floats;
    std::minstd_rand d_random;
    std::normal_distribution<float> d_normal;
};

} // namespace

PYBIND11_MODULE(_peers, m)
{
    py::module::import("gnuradio.gr");
    py::class_<contender>(m, "Contender")
        .def("output", &contender::output)
        .def("speed", &contender::speed);
    bind_libraries(m);
    m.def("fast_convolution", &fast_convolution);
    m.def("block", &from_block);
    // Highway gives better targets lower bits. This must come before the first filter.
    m.def("stop_at_avx2", [] { hwy::DisableTargets(HWY_AVX2 - 1); });
    m.def("peak", &peak);
    m.def("copier", &copier);
    m.def("noise_source", [](int item) -> gr::block_sptr {
        return gnuradio::make_block_sptr<noise_source>(item);
    });
    m.def("idle_decimator", [](unsigned factor) -> gr::block_sptr {
        return gnuradio::make_block_sptr<idle_decimator>(factor);
    });
}
