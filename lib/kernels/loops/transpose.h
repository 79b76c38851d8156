// Transposition, which splits a stream into its phases and joins phases into a stream.

//! Needs at least one vector of rows and four floats of columns. The last tile in each
//! direction overlaps the one before it.
template <size_t Width, class D>
HWY_INLINE void transpose_tiles(D d,
                                const float* in,
                                size_t in_stride,
                                float* out,
                                size_t out_stride,
                                size_t rows,
                                size_t columns)
{
    constexpr size_t across = 4 / Width;
    constexpr size_t down = hn::MaxLanes(D()) / Width;
    constexpr size_t strip =
        64; // rows that stay in cache while each column takes its part
    for (size_t top = 0; top < rows; top += strip) {
        const size_t bottom = std::min(top + strip, rows);
        for (size_t column = 0; column < columns; column += across) {
            const size_t c = std::min(column, columns - across);
            for (size_t row = top; row < bottom; row += down) {
                const size_t r = std::min(row, rows - down);
                const float* from = in + r * in_stride + c * Width;
                float* to = out + c * out_stride + r * Width;
                hn::Vec<D> v[across];
                MULTIRATE_UNROLL
                for (size_t i = 0; i < across; i++) {
                    v[i] = load_groups<4>(d, from + i * in_stride, across * in_stride);
                }
                if constexpr (Width == 2) {
                    hn::StoreU(lower_pairs(d, v[0], v[1]), d, to);
                    hn::StoreU(upper_pairs(d, v[0], v[1]), d, to + out_stride);
                } else {
                    const auto low01 = hn::InterleaveLower(d, v[0], v[1]);
                    const auto low23 = hn::InterleaveLower(d, v[2], v[3]);
                    const auto high01 = hn::InterleaveUpper(d, v[0], v[1]);
                    const auto high23 = hn::InterleaveUpper(d, v[2], v[3]);
                    hn::StoreU(lower_pairs(d, low01, low23), d, to);
                    hn::StoreU(upper_pairs(d, low01, low23), d, to + out_stride);
                    hn::StoreU(lower_pairs(d, high01, high23), d, to + 2 * out_stride);
                    hn::StoreU(upper_pairs(d, high01, high23), d, to + 3 * out_stride);
                }
            }
        }
    }
}

//! Splits a real stream into two or three rows of `length` >= `lanes` samples.
HWY_INLINE void
split_few(const float* in, float* out, size_t stride, size_t rows, size_t length)
{
    for (size_t at = 0; at < length; at += lanes) {
        const size_t i = std::min(at, length - lanes);
        vec v[3];
        if (rows == 2) {
            hn::LoadInterleaved2(full, in + 2 * i, v[0], v[1]);
        } else {
            hn::LoadInterleaved3(full, in + 3 * i, v[0], v[1], v[2]);
            hn::StoreU(v[2], full, out + 2 * stride + i);
        }
        hn::StoreU(v[0], full, out + i);
        hn::StoreU(v[1], full, out + stride + i);
    }
}

//! The inverse of `split_few`.
HWY_INLINE void
join_few(const float* in, size_t stride, float* out, size_t rows, size_t length)
{
    for (size_t at = 0; at < length; at += lanes) {
        const size_t i = std::min(at, length - lanes);
        const vec first = hn::LoadU(full, in + i);
        const vec second = hn::LoadU(full, in + stride + i);
        if (rows == 2) {
            hn::StoreInterleaved2(first, second, full, out + 2 * i);
        } else {
            const vec third = hn::LoadU(full, in + 2 * stride + i);
            hn::StoreInterleaved3(first, second, third, full, out + 3 * i);
        }
    }
}

template <size_t Width>
void transpose(const float* in,
               size_t in_stride,
               float* out,
               size_t out_stride,
               size_t rows,
               size_t columns)
{
    const size_t across = columns * Width;
    const size_t down = rows * Width;
    if (across >= 4 && down >= lanes) {
        transpose_tiles<Width>(full, in, in_stride, out, out_stride, rows, columns);
    } else if (across >= 4 && down >= 4) {
        transpose_tiles<Width>(four, in, in_stride, out, out_stride, rows, columns);
    } else if ((columns == 1 && in_stride == Width) ||
               (rows == 1 && out_stride == Width)) {
        std::memcpy(out, in, rows * across * sizeof(float));
    } else if (Width == 1 && rows >= lanes && in_stride == columns) {
        split_few(in, out, out_stride, columns, rows);
    } else if (Width == 1 && columns >= lanes && out_stride == rows) {
        join_few(in, in_stride, out, rows, columns);
    } else {
        for (size_t r = 0; r < rows; r++) {
            for (size_t c = 0; c < columns; c++) {
                std::memcpy(out + c * out_stride + r * Width,
                            in + r * in_stride + c * Width,
                            Width * sizeof(float));
            }
        }
    }
}
