// A multi-channel tuner by fast convolution, as ka9q-radio has it: overlap-save with one
// large forward FFT, and for each channel a product with the filter's response and a
// small inverse FFT. See M. Borgerding, "Turning Overlap-Save into a Multiband Mixing,
// Downsampling Filter Bank" (2006).

#include "contender.h"

#include <fftw3.h>
#include <volk/volk.h>

#include <algorithm>
#include <complex>

namespace {

using sample = std::complex<float>;
using samples = volk::vector<sample>;

fftwf_complex* for_fftw(void* p) { return static_cast<fftwf_complex*>(p); }

//! Its output has a block of samples for each channel in turn.
class fast_tuner
{
public:
    //! `response` is the filter's at the bins around 0 Hz, and `centers` are in cycles a
    //! sample. The decimation divides the points and the overlap.
    fast_tuner(int points,
               int overlap,
               int decimation,
               const std::vector<sample>& response,
               const std::vector<double>& centers)
        : d_points(points),
          d_overlap(overlap),
          d_size(points / decimation),
          d_kept((points - overlap) / decimation),
          d_response(response.begin(), response.end()),
          d_product(response.size()),
          d_spectrum(static_cast<size_t>(points)),
          d_bins(centers.size() * static_cast<size_t>(d_size))
    {
        for (const double center : centers) {
            const auto bin = static_cast<int>(std::lround(center * points));
            const double rest = center - static_cast<double>(bin) / points;
            channel each{
                bin, 1, std::polar(1.0, -2 * M_PI * center * (points - overlap)), {}
            };
            for (int n = 0; n < d_kept; n++) {
                each.turns.emplace_back(
                    std::polar(1.0, -2 * M_PI * rest * decimation * n));
            }
            d_channels.push_back(each);
        }
        samples input(d_spectrum.size());
        d_forward.reset(fftwf_plan_dft_1d(points,
                                          for_fftw(input.data()),
                                          for_fftw(d_spectrum.data()),
                                          FFTW_FORWARD,
                                          FFTW_MEASURE),
                        fftwf_destroy_plan);
        fftwf_complex* const bins = for_fftw(d_bins.data());
        d_inverse.reset(fftwf_plan_many_dft(1,
                                            &d_size,
                                            static_cast<int>(centers.size()),
                                            bins,
                                            nullptr,
                                            1,
                                            d_size,
                                            bins,
                                            nullptr,
                                            1,
                                            d_size,
                                            FFTW_BACKWARD,
                                            FFTW_MEASURE),
                        fftwf_destroy_plan);
    }

    //! Takes one block, which its overlap precedes in memory.
    std::pair<size_t, size_t> operator()(void* in, size_t /*inputs*/, void* out)
    {
        fftwf_execute_dft(d_forward.get(),
                          for_fftw(static_cast<sample*>(in) - d_overlap),
                          for_fftw(d_spectrum.data()));
        sample* bins = d_bins.data();
        for (const channel& each : d_channels) {
            filter(each.bin, bins);
            bins += d_size;
        }
        fftwf_execute(d_inverse.get());
        auto* next = static_cast<sample*>(out);
        const sample* block = &d_bins[static_cast<size_t>(d_size - d_kept)];
        const auto kept = static_cast<unsigned>(d_kept);
        for (channel& each : d_channels) {
            volk_32fc_x2_multiply_32fc(next, block, each.turns.data(), kept);
            const auto re = static_cast<float>(each.phase.real());
            const auto im = static_cast<float>(each.phase.imag());
            std::transform(next, next + kept, next, [=](sample x) {
                return sample(x.real() * re - x.imag() * im,
                              x.real() * im + x.imag() * re);
            });
            each.phase *= each.leap;
            next += d_kept;
            block += d_size;
        }
        return { static_cast<size_t>(d_points - d_overlap), kept * d_channels.size() };
    }

private:
    struct channel {
        int bin;
        std::complex<double> phase; //!< of its oscillator at the start of a block
        std::complex<double> leap;  //!< from one block to the next
        samples turns;              //!< tune it the rest of the way from its bin
    };

    //! Folding the product onto fewer bins is the decimation.
    void filter(int center, sample* bins)
    {
        const auto count = static_cast<int>(d_response.size());
        const int first = (center - count / 2 + d_points) % d_points;
        const int before_end = std::min(count, d_points - first);
        volk_32fc_x2_multiply_32fc(d_product.data(),
                                   d_spectrum.data() + first,
                                   d_response.data(),
                                   static_cast<unsigned>(before_end));
        if (before_end < count) {
            volk_32fc_x2_multiply_32fc(d_product.data() + before_end,
                                       d_spectrum.data(),
                                       d_response.data() + before_end,
                                       static_cast<unsigned>(count - before_end));
        }
        const sample* const middle = d_product.data() + count / 2;
        std::fill(std::copy_n(middle, count - count / 2, bins), bins + d_size, sample());
        sample* const below = bins + d_size - count / 2;
        std::transform(middle - count / 2, middle, below, below, std::plus<>());
    }

    int d_points;
    int d_overlap;
    int d_size; //!< of the inverse FFTs
    int d_kept; //!< of their outputs
    samples d_response;
    samples d_product;
    samples d_spectrum;
    samples d_bins;
    std::vector<channel> d_channels;
    std::shared_ptr<fftwf_plan_s> d_forward;
    std::shared_ptr<fftwf_plan_s> d_inverse;
};

} // namespace

contender fast_convolution(int points,
                           int overlap,
                           int decimation,
                           const std::vector<sample>& response,
                           const std::vector<double>& centers,
                           const py::array& input)
{
    const auto tuner =
        std::make_shared<fast_tuner>(points, overlap, decimation, response, centers);
    return { [tuner](void* in, size_t inputs, void* out) {
                return (*tuner)(in, inputs, out);
            },
             input };
}
