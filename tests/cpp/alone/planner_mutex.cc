#include "kernels/fft.h"

std::mutex& gr::multirate::kernels::planner_mutex()
{
    static std::mutex lock;
    return lock;
}
