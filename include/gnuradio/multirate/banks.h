// Two-channel filter banks, and trees of them in one block. Port 0 is the lowest band.

#pragma once

#include <gnuradio/multirate/bank_specs.h>
#include <gnuradio/multirate/block_base.h>

namespace gr::multirate {

class MULTIRATE_API bank_block : public block_base
{
public:
    using sptr = std::shared_ptr<bank_block>;

    bank_block(bool synthesis,
               tree_shape shape,
               sample_format format,
               const bank& filters,
               int64_t levels,
               bool flush);

    //! How late the signal is after analysis and synthesis, in samples at the full rate.
    double delay() const { return d_delay; }
    //! How late each band is after the analysis alone, in samples at the full rate.
    const std::vector<double>& band_delays() const { return d_band_delays; }
    //! The full rate over each band's.
    const std::vector<int64_t>& decimations() const { return d_decimations; }

private:
    double d_delay;
    std::vector<double> d_band_delays;
    std::vector<int64_t> d_decimations;
};

template <class T, tree_shape Shape, bool Synthesis>
struct tree_block {
    using sptr = bank_block::sptr;

    static sptr make(const bank& filters, int64_t levels, bool flush = false)
    {
        return gnuradio::make_block_sptr<bank_block>(
            Synthesis, Shape, format_of<T>, filters, levels, flush);
    }
};

template <class T, bool Synthesis>
struct two_channel_block {
    using sptr = bank_block::sptr;

    static sptr make(const bank& filters, bool flush = false)
    {
        return tree_block<T, tree_shape::two_channel, Synthesis>::make(filters, 1, flush);
    }
};

using two_channel_analysis_cc = two_channel_block<gr_complex, false>;
using two_channel_analysis_ff = two_channel_block<float, false>;
using two_channel_synthesis_cc = two_channel_block<gr_complex, true>;
using two_channel_synthesis_ff = two_channel_block<float, true>;
using octave_analysis_cc = tree_block<gr_complex, tree_shape::octave, false>;
using octave_analysis_ff = tree_block<float, tree_shape::octave, false>;
using octave_synthesis_cc = tree_block<gr_complex, tree_shape::octave, true>;
using octave_synthesis_ff = tree_block<float, tree_shape::octave, true>;
using tree_analysis_cc = tree_block<gr_complex, tree_shape::uniform, false>;
using tree_analysis_ff = tree_block<float, tree_shape::uniform, false>;
using tree_synthesis_cc = tree_block<gr_complex, tree_shape::uniform, true>;
using tree_synthesis_ff = tree_block<float, tree_shape::uniform, true>;

} // namespace gr::multirate
