// The stock FFT blocks use the same FFTW planner, so the kernels take GNU Radio's lock
// for it from the moment that the library is loaded.

#include "kernels/fftw.h"

#include <gnuradio/fft/fft.h>

namespace {

[[maybe_unused]] const bool shared = [] {
    gr::multirate::kernels::share_planner_lock(gr::fft::planner::mutex());
    return true;
}();

} // namespace
