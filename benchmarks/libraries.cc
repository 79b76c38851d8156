// The peers from other libraries: liquid-dsp and soxr.

#include "contender.h"

#include <gnuradio/gr_complex.h> // before liquid.h, which then uses std::complex

#include <liquid/liquid.h>
#include <soxr.h>

namespace {

//! A liquid-dsp object whose `execute` turns each `down` inputs into `up` outputs.
template <class Object, class Destroy, class Execute>
contender from_liquid(Object* made,
                      Destroy destroy,
                      Execute execute,
                      size_t up,
                      size_t down,
                      const py::array& input)
{
    if (made == nullptr) {
        throw std::invalid_argument("liquid-dsp refused the filter");
    }
    const std::shared_ptr<Object> object(made, destroy);
    const auto call = [=](void* in, size_t inputs, void* out) {
        const size_t periods = inputs / down;
        execute(object.get(),
                static_cast<gr_complex*>(in),
                static_cast<unsigned>(periods),
                static_cast<gr_complex*>(out));
        return std::pair(periods * down, periods * up);
    };
    return { call, input };
}

contender
liquid_fir(std::vector<float> taps, unsigned up, unsigned down, const py::array& input)
{
    const auto length = static_cast<unsigned>(taps.size());
    if (up == 1) {
        return from_liquid(firdecim_crcf_create(down, taps.data(), length),
                           firdecim_crcf_destroy,
                           firdecim_crcf_execute_block,
                           up,
                           down,
                           input);
    }
    if (down == 1) {
        return from_liquid(firinterp_crcf_create(up, taps.data(), length),
                           firinterp_crcf_destroy,
                           firinterp_crcf_execute_block,
                           up,
                           down,
                           input);
    }
    const unsigned half = (length + 2 * up - 1) / (2 * up);
    taps.resize(size_t{ 2 } * half * up + 1);
    return from_liquid(rresamp_crcf_create(up, down, half, taps.data()),
                       rresamp_crcf_destroy,
                       rresamp_crcf_execute_block,
                       up,
                       down,
                       input);
}

//! liquid-dsp's halfband decimator designs its own taps; `length` is 4 k + 3.
contender liquid_halfband(unsigned length, const py::array& input)
{
    const auto execute =
        [](resamp2_crcf object, gr_complex* in, size_t count, gr_complex* out) {
            for (size_t i = 0; i < count; i++) {
                resamp2_crcf_decim_execute(object, in + 2 * i, out + i);
            }
        };
    return from_liquid(resamp2_crcf_create((length + 1) / 4, 0, 80),
                       resamp2_crcf_destroy,
                       execute,
                       1,
                       2,
                       input);
}

//! An elliptic lowpass with its edge in cycles a sample, and then one sample in two.
contender liquid_iir(
    unsigned order, float edge, float ripple, float attenuation, const py::array& input)
{
    return from_liquid(iirdecim_crcf_create_prototype(2,
                                                      LIQUID_IIRDES_ELLIP,
                                                      LIQUID_IIRDES_LOWPASS,
                                                      LIQUID_IIRDES_SOS,
                                                      order,
                                                      edge,
                                                      0,
                                                      ripple,
                                                      attenuation),
                       iirdecim_crcf_destroy,
                       iirdecim_crcf_execute_block,
                       1,
                       2,
                       input);
}

template <int Direction>
contender liquid_bank(unsigned channels, std::vector<float> taps, const py::array& input)
{
    const auto execute =
        [=](firpfbch_crcf object, gr_complex* in, size_t count, gr_complex* out) {
            for (size_t i = 0; i < count; i++) {
                (Direction == LIQUID_ANALYZER ? firpfbch_crcf_analyzer_execute
                                              : firpfbch_crcf_synthesizer_execute)(
                    object, in + channels * i, out + channels * i);
            }
        };
    const auto depth = static_cast<unsigned>(taps.size()) / channels;
    return from_liquid(firpfbch_crcf_create(Direction, channels, depth, taps.data()),
                       firpfbch_crcf_destroy,
                       execute,
                       channels,
                       channels,
                       input);
}

template <class Sample, class Object, class Destroy, class Execute>
contender from_liquid_resampler(Object* made,
                                Destroy destroy,
                                Execute execute,
                                const py::array& input)
{
    const std::shared_ptr<Object> object(made, destroy);
    const auto call = [=](void* in, size_t inputs, void* out) {
        unsigned made = 0;
        execute(object.get(),
                static_cast<Sample*>(in),
                static_cast<unsigned>(inputs),
                static_cast<Sample*>(out),
                &made);
        return std::pair<size_t, size_t>(inputs, made);
    };
    return { call, input };
}

//! Halfbands and then an arbitrary stage, which it designs itself.
contender liquid_multistage(float rate, float attenuation, const py::array& input)
{
    if (input.itemsize() == sizeof(float)) {
        return from_liquid_resampler<float>(msresamp_rrrf_create(rate, attenuation),
                                            msresamp_rrrf_destroy,
                                            msresamp_rrrf_execute,
                                            input);
    }
    return from_liquid_resampler<gr_complex>(msresamp_crcf_create(rate, attenuation),
                                             msresamp_crcf_destroy,
                                             msresamp_crcf_execute,
                                             input);
}

//! The edges are over half the lower rate. I and Q are two channels.
contender from_soxr(double rate,
                    double passband,
                    double stopband,
                    double attenuation,
                    const py::array& input)
{
    soxr_quality_spec_t quality = soxr_quality_spec(SOXR_16_BITQ, 0);
    quality.precision = std::max(attenuation / 6.02, 15.0); // bits; it takes no fewer
    quality.passband_end = passband;
    quality.stopband_begin = stopband;
    soxr_error_t error = nullptr;
    const auto channels =
        static_cast<unsigned>(static_cast<size_t>(input.itemsize()) / sizeof(float));
    const std::shared_ptr<struct soxr> object(
        soxr_create(1, rate, channels, &error, nullptr, &quality, nullptr), soxr_delete);
    if (error != nullptr) {
        throw std::invalid_argument(error);
    }
    const auto call = [=](void* in, size_t inputs, void* out) {
        std::pair<size_t, size_t> done;
        soxr_process(object.get(),
                     in,
                     inputs,
                     &done.first,
                     out,
                     contender::room / 2,
                     &done.second);
        return done;
    };
    return { call, input };
}

} // namespace

void bind_libraries(py::module& m)
{
    m.def("liquid_fir", &liquid_fir);
    m.def("liquid_halfband", &liquid_halfband);
    m.def("liquid_version", [] { return liquid_libversion(); });
    m.def("liquid_iir", &liquid_iir);
    m.def("liquid_channelizer", &liquid_bank<LIQUID_ANALYZER>);
    m.def("liquid_synthesizer", &liquid_bank<LIQUID_SYNTHESIZER>);
    m.def("liquid_multistage", &liquid_multistage);
    m.def("soxr", &from_soxr);
    m.def("soxr_version", &soxr_version);
}
