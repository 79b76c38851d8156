#pragma once

#include "kernels/buffer.h"

#include <algorithm>

namespace gr::multirate::stages {

//! A delay line: the latest samples of a stream, contiguous in memory. It starts as
//! zeros.
class history
{
public:
    //! One `append` may add up to `most` samples, and at least `keep` older ones remain
    //! readable before them.
    history(size_t keep, size_t most, size_t width)
        : d_width(width),
          d_keep(keep * width),
          d_end(d_keep),
          d_samples(d_keep + std::max(keep, most) * width + line)
    {
    }

    //! Just past the latest sample.
    const float* end() const { return d_samples.data() + d_end; }

    //! Adds `count` samples, and returns where the caller must write them. It may also
    //! overwrite `spare` samples after those, which are not kept.
    float* extend(size_t count, size_t spare = 0)
    {
        const size_t floats = count * d_width;
        if (d_end + floats + spare * d_width > d_samples.size()) {
            // The samples move by whole cache lines, and so keep their alignment.
            d_start = (d_end - d_keep) % line;
            std::copy(end() - d_keep, end(), d_samples.data() + d_start);
            d_end = d_start + d_keep;
        }
        d_end += floats;
        return d_samples.data() + d_end - floats;
    }

    void append(const float* in, size_t count)
    {
        std::copy_n(in, count * d_width, extend(count));
    }

    //! Like `append` for any number of samples, but only the last `keep` are sure to
    //! remain.
    void remember(const float* in, size_t count)
    {
        const size_t keep = d_keep / d_width;
        if (count >= keep) {
            d_start = d_end = 0;
            append(in + (count - keep) * d_width, keep);
        } else {
            append(in, count);
        }
    }

    void clear()
    {
        d_start = 0;
        d_end = d_keep;
        std::fill_n(d_samples.data(), d_keep, 0.0F);
    }

    //! How many samples before `end` can always be read.
    size_t kept() const { return d_keep / d_width; }

    //! Adds all that another history holds.
    void remember(const history& other)
    {
        const size_t count = (other.d_end - other.d_start) / d_width;
        remember(other.end() - count * d_width, count);
    }

private:
    static constexpr size_t line = 16; //!< floats

    size_t d_width;
    size_t d_keep; //!< floats, like the next two
    size_t d_start = 0;
    size_t d_end;
    kernels::buffer d_samples;
};

} // namespace gr::multirate::stages
