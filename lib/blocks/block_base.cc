// What the scheduler sees of every block.

#include <gnuradio/multirate/block_base.h>

#include "blocks/fair_mutex.h"
#include "blocks/runner.h"
#include "stages/checks.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

#include <chrono>
#include <thread>
#include <utility>

namespace gr::multirate {
namespace {

using namespace std::chrono_literals;
using clock = std::chrono::steady_clock;

//! Half the buffer wanted on the side with the higher rate, in bytes. At the least, a
//! call outweighs the wake-up of a thread; the most is for the longest FFT filters.
constexpr double least_call = 1 << 17;
constexpr double largest_call = 1 << 25;
//! Inputs that a call may always take, since a live change can lower the ratio.
constexpr double least_part = 2048;

//! A block with more ports than this wakes so many threads that it pays to wait a moment
//! for a large call.
constexpr size_t few_ports = 3;
constexpr auto longest_wait = 2ms;

gr::io_signature::sptr signature(size_t ports, size_t bytes)
{
    return gr::io_signature::make(
        static_cast<int>(ports), static_cast<int>(ports), static_cast<int>(bytes));
}

//! One input's buffer. Asking the block for it anew would cost as much as a short filter.
struct intake {
    gr::buffer_reader* reader;
    gr::buffer* buffer;
    bool tagged = false;       //!< whether it held any tag at the last look
    std::pair<int, bool> left; //!< what `look` would give after the last call

    //! What it holds, and whether that is all that will ever come.
    std::pair<int, bool> look()
    {
        const gr::thread::scoped_lock lock(*buffer->mutex());
        tagged = buffer->get_tags_begin() != buffer->get_tags_end();
        return { reader->items_available(), buffer->done() };
    }
};

pmt::pmt_t value_in(const pmt::pmt_t& message, const pmt::pmt_t& key)
{
    if (!pmt::is_pair(message)) {
        return message;
    }
    const pmt::pmt_t head = pmt::car(message);
    if (pmt::eq(head, key) ||
        (!pmt::is_symbol(head) && pmt::is_uniform_vector(pmt::cdr(message)))) {
        return pmt::cdr(message);
    }
    return pmt::is_dict(message) && pmt::is_pair(head)
               ? pmt::dict_ref(message, key, message)
               : message;
}

} // namespace

struct block_base::state final : blocks::runner::ports {
    state(block_base& block, std::unique_ptr<stages::engine> given)
        : block(block),
          engine(std::move(given)),
          runner(*engine),
          inputs(engine->layout().inputs),
          outputs(engine->layout().outputs)
    {
    }

    void read_tags(size_t input,
                   size_t first,
                   size_t count,
                   std::vector<gr::tag_t>& tags) override
    {
        if (!intakes[input].tagged) {
            return;
        }
        const auto port = static_cast<unsigned>(input);
        const uint64_t origin = block.nitems_read(port);
        // Scripts made for stock filters declare a delay, which would move tags twice.
        intakes[input].reader->declare_sample_delay(0);
        block.get_tags_in_range(tags, port, origin + first, origin + first + count);
        for (gr::tag_t& tag : tags) {
            tag.offset -= origin;
        }
    }

    void write_tag(size_t output, const gr::tag_t& tag) override
    {
        const auto port = static_cast<unsigned>(output);
        block.add_item_tag(
            port, block.nitems_written(port) + tag.offset, tag.key, tag.value, tag.srcid);
    }

    block_base& block;
    blocks::fair_mutex mutex; //!< guards the next two
    std::unique_ptr<stages::engine> engine;
    blocks::runner runner;

    std::vector<input_span> inputs;
    std::vector<output_span> outputs;
    std::vector<intake> intakes; //!< from start() on
    bool starved = false;        //!< only new input can give more
    bool warned_of_rate = false;
    bool warned_of_length = false;
    bool small_buffers = false;
    uint64_t declared = 0;          //!< the engine's revision when the rate was declared
    std::pair<int, int> large_call; //!< inputs and outputs; 0 if not worth waiting for
    size_t most_inputs = SIZE_MAX;  //!< in one call
    clock::time_point last_call;
    std::weak_ptr<gr::block_detail> run; //!< made anew by start(), but not by unlock()
};

block_base::block_base(const std::string& name, std::unique_ptr<stages::engine> engine)
    : gr::block(name,
                signature(engine->layout().inputs, engine->layout().input_bytes),
                signature(engine->layout().outputs,
                          engine->layout().output_floats * sizeof(float))),
      d_state(std::make_unique<state>(*this, std::move(engine)))
{
    set_tag_propagation_policy(TPP_DONT);
    declare_rate();
}

block_base::~block_base() = default;

void block_base::locked(const std::function<void()>& action) const
{
    const std::scoped_lock lock(d_state->mutex);
    action();
}

stages::engine& block_base::engine() const { return *d_state->engine; }

blocks::runner& block_base::runner() const { return d_state->runner; }

void block_base::set_sample_rate(double sample_rate)
{
    if (!std::isfinite(sample_rate) || sample_rate <= 0) {
        stages::refuse("sample_rate", "a number above 0", sample_rate);
    }
    locked([&] { runner().set_sample_rate(sample_rate); });
}

void block_base::on_message(const std::string& name,
                            const std::function<void(const pmt::pmt_t&)>& handler)
{
    const pmt::pmt_t port = pmt::intern(name);
    message_port_register_in(port);
    set_msg_handler(port, [this, port, handler](const pmt::pmt_t& message) {
        try {
            handler(value_in(message, port));
        } catch (const std::exception& error) {
            d_logger->error("message refused, the old value stays: {:s}", error.what());
        }
    });
}

double block_base::output_ratio(size_t output) const
{
    const auto& layout = engine().layout();
    stages::in_range("output",
                     static_cast<int64_t>(output),
                     0,
                     static_cast<int64_t>(layout.outputs) - 1);
    const std::scoped_lock lock(d_state->mutex);
    return engine().ratio(layout.inputs - 1, output).value;
}

bool block_base::process(std::vector<input_span>& inputs,
                         std::vector<output_span>& outputs)
{
    const auto& layout = engine().layout();
    stages::count_in_range("inputs",
                           inputs.size(),
                           static_cast<int64_t>(layout.inputs),
                           static_cast<int64_t>(layout.inputs));
    stages::count_in_range("outputs",
                           outputs.size(),
                           static_cast<int64_t>(layout.outputs),
                           static_cast<int64_t>(layout.outputs));
    const std::scoped_lock lock(d_state->mutex);
    const bool finished = engine().run(inputs.data(), outputs.data());
    if (finished) {
        runner().reset();
    }
    return finished;
}

// The ratio only informs others: tags are placed here.
void block_base::declare_rate()
{
    d_state->declared = engine().revision();
    if (const stages::rate_ratio ratio = engine().ratio(0, 0); ratio.down > 0) {
        set_relative_rate(ratio.up, ratio.down);
    } else {
        set_relative_rate(ratio.value);
    }
}

// The scheduler sizes all buffers from output_multiple and relative_rate, between this
// call and start(). For that time they describe the buffers wanted. Left so, a multiple
// would lose the end of the stream, and a true rate of 2^-24 would allocate 256 MB.
bool block_base::check_topology(int /*ninputs*/, int /*noutputs*/)
{
    state& s = *d_state;
    const std::scoped_lock lock(s.mutex);
    const auto& layout = engine().layout();
    const size_t ports = layout.inputs + layout.outputs;
    double ratio = 0; // from the fastest input, which is the last, to the fastest output
    for (size_t port = 0; port < layout.outputs; port++) {
        ratio = std::max(ratio, engine().ratio(layout.inputs - 1, port).value);
    }
    const double bytes =
        std::max(static_cast<double>(layout.input_bytes),
                 ratio * static_cast<double>(layout.output_floats * sizeof(float)));
    double inputs =
        std::clamp(2 * engine().granule(), least_call / bytes, largest_call / bytes);
    if (!detail()) { // before 3.10.7, allocating the buffer sets its maximum too
        s.small_buffers = max_output_buffer(0) > 0;
    }
    const bool low_latency = s.small_buffers || is_set_max_noutput_items();
    inputs = low_latency ? 1 : inputs;
    const double outputs = low_latency ? 1 : std::ceil(inputs * ratio);
    s.large_call =
        ports > few_ports && !low_latency
            ? std::pair(static_cast<int>(inputs / 2), static_cast<int>(outputs / 2))
            : std::pair(0, 0);
    inputs = std::max(std::ceil(inputs), static_cast<double>(engine().backlog()));
    // A call that empties the buffer ends in a sleep until the writer has woken and
    // filled it. With a quarter at a time the two work side by side. More ports prefer
    // large calls.
    const double quarter = std::max(inputs / 2, least_part);
    const double granule = std::ceil(engine().granule());
    s.most_inputs = ports == 2 && !low_latency
                        ? static_cast<size_t>(std::ceil(quarter / granule) * granule)
                        : SIZE_MAX;
    set_output_multiple(static_cast<int>(outputs));
    set_relative_rate(static_cast<uint64_t>(outputs), static_cast<uint64_t>(inputs));
    return true;
}

bool block_base::start()
{
    state& s = *d_state;
    const std::scoped_lock lock(s.mutex);
    set_output_multiple(1);
    declare_rate();
    if (s.run.lock() != detail()) {
        s.runner.reset();
    } else {
        s.runner.forget_unconsumed(); // unlock() may have emptied the buffers
    }
    s.run = detail();
    s.intakes.clear();
    for (unsigned port = 0; port < s.inputs.size(); port++) {
        const gr::buffer_reader_sptr reader = detail()->input(port);
        s.intakes.push_back({ reader.get(), reader->buffer().get(), false, {} });
    }
    s.starved = false;
    return true;
}

// Asking for nothing gets a call even with no input: for outputs that found no room, and
// at the end of the stream, which the scheduler would otherwise not announce.
void block_base::forecast(int /*noutput_items*/, gr_vector_int& ninput_items_required)
{
    state& s = *d_state;
    std::fill(ninput_items_required.begin(), ninput_items_required.end(), 0);
    if (!s.starved) {
        return;
    }
    // The emptiest input, and of those the fastest, holds the others up.
    const auto emptier = [](const intake& a, const intake& b) {
        return std::pair(a.left.second, a.left.first) <
               std::pair(b.left.second, b.left.first);
    };
    const auto slowest = std::min_element(s.intakes.rbegin(), s.intakes.rend(), emptier);
    if (slowest->look() == slowest->left) {
        const auto port = static_cast<size_t>(s.intakes.rend() - 1 - slowest);
        ninput_items_required[port] = slowest->left.first + 1;
    }
}

bool block_base::worth_waiting(const gr_vector_int& available, int room) const
{
    state& s = *d_state;
    return (available.back() < s.large_call.first || room < s.large_call.second) &&
           clock::now() < s.last_call + longest_wait && !s.intakes[0].look().second;
}

int block_base::general_work(int noutput_items,
                             gr_vector_int& ninput_items,
                             gr_vector_const_void_star& input_items,
                             gr_vector_void_star& output_items)
{
    state& s = *d_state;
    if (worth_waiting(ninput_items, noutput_items)) {
        std::this_thread::sleep_for(50us);
        s.starved = false;
        return 0;
    }
    const bool consumed_last = s.inputs[0].used > 0; // if not, it may need to see more
    for (size_t port = 0; port < s.inputs.size(); port++) {
        // The count that the scheduler passed may be older than the flag.
        const bool ends = s.intakes[port].look() == std::pair(ninput_items[port], true);
        s.inputs[port] = { input_items[port],
                           static_cast<size_t>(ninput_items[port]),
                           ends };
        s.intakes[port].left = { ninput_items[port], ends };
    }
    const bool held_back = consumed_last && s.inputs[0].count > s.most_inputs;
    if (held_back) {
        s.inputs[0] = { s.inputs[0].data, s.most_inputs, false };
    }
    for (size_t port = 0; port < s.outputs.size(); port++) {
        s.outputs[port] = { static_cast<float*>(output_items[port]),
                            static_cast<size_t>(noutput_items) };
    }

    const std::scoped_lock lock(s.mutex);
    const blocks::runner::outcome outcome = s.runner.work(s.inputs, s.outputs, s);
    if (s.declared != engine().revision()) {
        declare_rate();
    }
    if (s.runner.missed_rate() && !std::exchange(s.warned_of_rate, true)) {
        d_logger->warn("rx_time or rx_freq passes uncorrected: the stream has no rx_rate "
                       "tag, and set_sample_rate() was not called");
    }
    if (s.runner.missed_length() && !std::exchange(s.warned_of_length, true)) {
        d_logger->warn("samples came with no length tag, and make one packet up to the "
                       "next: check that length_tag is the stream's key");
    }
    // In this order, whoever sees an input consumed also finds its outputs.
    for (size_t port = 0; port < s.outputs.size(); port++) {
        produce(static_cast<int>(port), static_cast<int>(s.outputs[port].made));
    }
    for (size_t port = 0; port < s.inputs.size(); port++) {
        consume(static_cast<int>(port), static_cast<int>(s.inputs[port].used));
        s.intakes[port].left.first -= static_cast<int>(s.inputs[port].used);
    }
    s.starved = !held_back && outcome == blocks::runner::outcome::starved;
    s.last_call = s.large_call.first > 0 ? clock::now() : s.last_call;
    return outcome == blocks::runner::outcome::finished ? WORK_DONE : WORK_CALLED_PRODUCE;
}

} // namespace gr::multirate
