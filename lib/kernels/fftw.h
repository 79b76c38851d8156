#pragma once

#include <cstddef>
#include <memory>
#include <mutex>

struct fftwf_plan_s;

namespace gr::multirate::kernels {

//! FFTW has one planner for the whole process, and it is not thread-safe. Where other
//! code plans too, give its lock here before the first FFT is made.
void share_planner_lock(std::mutex& lock);

//! An unscaled complex FFT from one aligned array to another, on the caller's thread.
//!
//! A stock block may hold the planner's lock for seconds while it measures. So equal FFTs
//! share one plan, and only making a new one waits for the lock.
class fftw
{
public:
    enum class direction { forward, inverse };

    //! One call does `count` transforms. The distances, in complex samples, are from the
    //! start of one transform's data to the next.
    fftw(size_t size,
         direction way,
         size_t count = 1,
         size_t in_distance = 0,
         size_t out_distance = 0);

    void operator()(const float* in, float* out) const;

private:
    std::shared_ptr<fftwf_plan_s> d_plan;
};

} // namespace gr::multirate::kernels
