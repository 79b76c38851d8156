#pragma once

#include <cstddef>
#include <cstring>
#include <new>
#include <vector>

namespace gr::multirate::kernels {

//! Allocates on cache lines, which suits every SIMD target and FFTW.
template <class T>
struct aligned_allocator {
    using value_type = T;
    static constexpr std::align_val_t alignment{ 64 };

    aligned_allocator() = default;
    template <class U>
    explicit aligned_allocator(const aligned_allocator<U>& /*other*/)
    {
    }
    T* allocate(size_t n)
    {
        return static_cast<T*>(operator new(n * sizeof(T), alignment));
    }
    void deallocate(T* p, size_t /*n*/) { operator delete(p, alignment); }
    bool operator==(const aligned_allocator& /*other*/) const { return true; }
    bool operator!=(const aligned_allocator& /*other*/) const { return false; }
};

using buffer = std::vector<float, aligned_allocator<float>>;

template <class T>
constexpr T ceil_div(T a, T b)
{
    return (a + b - 1) / b;
}

template <class T>
constexpr T round_up(T a, T b)
{
    return ceil_div(a, b) * b;
}

//! The distance in floats between rows of `floats`: an odd number of 64-byte cache lines,
//! so that the rows do not compete for one cache set.
constexpr size_t row_stride(size_t floats)
{
    return (ceil_div<size_t>(floats, 16) | 1) * 16;
}

//! Copies `floats` of each of so many rows. Strides count floats too.
inline void copy_columns(const float* in,
                         size_t in_stride,
                         float* out,
                         size_t out_stride,
                         size_t rows,
                         size_t floats)
{
    const auto copy = [=](size_t size) {
        for (size_t n = 0; n < rows; n++) {
            std::memcpy(out + n * out_stride, in + n * in_stride, size * sizeof(float));
        }
    };
    if (floats == in_stride && floats == out_stride) {
        std::memcpy(out, in, rows * floats * sizeof(float));
    } else if (floats == 2) {
        copy(2); // with a constant size, a sample is copied without a call
    } else {
        copy(floats);
    }
}

} // namespace gr::multirate::kernels
