#include "kernels/fft.h"

#include <gnuradio/fft/fft.h>

std::mutex& gr::multirate::kernels::planner_mutex() { return gr::fft::planner::mutex(); }
