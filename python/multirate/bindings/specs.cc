#include "bindings.h"

#include <gnuradio/multirate/bank_specs.h>
#include <gnuradio/multirate/converter.h>

namespace gr::multirate::bindings {

void bind_specs(py::module& m)
{
    py::enum_<sample_format>(m, "sample_format")
        .value("f32", sample_format::f32)
        .value("cf32", sample_format::cf32)
        .value("cu8", sample_format::cu8)
        .value("cs8", sample_format::cs8)
        .value("cs16", sample_format::cs16)
        .value("s16", sample_format::s16);
    py::class_<stream_options>(m, "stream_options")
        .def(py::init([](bool flush,
                         const std::string& length_tag,
                         std::optional<sample_format> format,
                         bool bursts,
                         double in_rate,
                         int64_t vlen,
                         bool real_output,
                         bool precise) {
            stream_options options(flush, length_tag);
            options.in_format = format;
            options.bursts = bursts;
            options.in_rate = in_rate;
            options.vlen = vlen;
            options.real_output = real_output;
            options.precise = precise;
            return options;
        }));

    py::class_<fir_spec>(m, "fir_spec")
        .def(py::init([](const array<gr_complex>& taps,
                         int64_t up,
                         int64_t down,
                         int64_t offset,
                         bool precise) {
            return fir_spec(as_vector(taps), up, down, offset, precise);
        }));
    py::class_<polynomial_kernel>(m, "polynomial_kernel")
        .def(py::init([](const array<float>& table) {
            return polynomial_kernel{ as_vector(table),
                                      table.shape(0),
                                      table.shape(1) - 1 };
        }));
    bind_struct<biquad, double, double, double, double, double>(m, "biquad");
    bind_struct<allpass_spec, std::vector<allpass_branch>, int64_t, int64_t>(
        m, "allpass_spec");
    bind_struct<allpass_chain_spec, allpass_branch, int64_t>(m, "allpass_chain_spec");
    bind_struct<sos_spec, std::vector<std::vector<biquad>>, int64_t, int64_t, double>(
        m, "sos_spec");
    bind_struct<cic_spec, int64_t, int64_t, int64_t, int64_t, double>(m, "cic_spec");
    bind_struct<farrow_spec, polynomial_kernel, int64_t, int64_t, double>(m,
                                                                          "farrow_spec");
    bind_struct<delay_spec, polynomial_kernel, double, int64_t>(m, "delay_spec");
    bind_struct<mixer_spec, double, double>(m, "mixer_spec");
    bind_struct<network_node, std::vector<float>, plan>(m, "network_node");
    bind_struct<network_spec, std::vector<network_node>, double>(m, "network_spec");

    using filter_pair = std::array<std::vector<float>, 2>;
    bind_struct<fir_bank, filter_pair, filter_pair, int64_t>(m, "fir_bank");
    bind_struct<allpass_bank, std::array<allpass_branch, 2>>(m, "allpass_bank");
    bind_struct<dft_bank, int64_t, int64_t, std::vector<float>>(m, "dft_bank");
    bind_struct<tuner_chain, int64_t, plan, std::vector<int64_t>>(m, "tuner_chain");
    bind_struct<tuner_filters, std::vector<dft_bank>, std::vector<tuner_chain>>(
        m, "tuner_filters");
    bind_struct<crossover_spec, std::vector<network_node>, std::array<double, 2>>(
        m, "crossover_spec");
}

} // namespace gr::multirate::bindings
