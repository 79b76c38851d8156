#pragma once

#include "kernels/simd.h"

namespace gr::multirate::kernels {

using sections = std::vector<biquad>;

//! The samples after which what is left of the impulse response sums to `share` of it.
size_t decay_length(const sections& filter, double share);

/*!
 * \brief Recursive filters that run down the columns of frames, with their state.
 *
 * A frame is a row of values: I and Q, the branches of a polyphase filter, or the phases
 * of a stretched one. T is float or double. A NaN or an infinity lasts until the end of
 * the call.
 */
template <class T>
class recursion
{
public:
    //! Each filter runs down `columns_each` neighbouring columns. No call will have more
    //! than `most_frames`.
    recursion(const std::vector<sections>& filters,
              size_t columns_each,
              const simd& loops,
              size_t most_frames = SIZE_MAX);

    //! Values in a frame.
    size_t frame() const { return d_frame; }
    //! The most frames in one call.
    size_t tile() const { return d_tile; }
    //! Frames after which an impulse has died away.
    size_t decay() const { return d_decay; }

    //! `in` and `out` must not overlap.
    void run(const T* in, T* out, size_t frames);
    //! One step of one column.
    T step(size_t column, T in);
    void reset();

    //! Whether `other` differs only in its coefficients.
    bool same_shape(const recursion& other) const;
    void take_state(const recursion& other);

private:
    struct pass {
        std::vector<T> coefficients;
        size_t order;
        size_t sections;
        size_t memory;
    };

    //! Neighbouring columns that share a vector.
    struct group {
        size_t column;
        size_t size;
        size_t program;
        size_t state;
    };

    static std::vector<pass> compile(const std::vector<const sections*>& columns);

    const simd* d_loops;
    size_t d_frame;
    size_t d_tile = 0;
    size_t d_decay = 0;
    std::vector<std::vector<pass>> d_programs;
    std::vector<group> d_groups;
    std::vector<T> d_state;
    std::vector<T> d_between; //!< the frames between two passes
};

} // namespace gr::multirate::kernels
