#pragma once

#include "kernels/oscillator.h"

namespace gr::multirate::kernels {

//! Numerically controlled oscillators (NCOs) and their mixers, for channels that lie side
//! by side in frames. Each multiplies a short table of exp(j n step) by a phasor that is
//! advanced in double precision, and now and then computed afresh from the exact phase.
class oscillator_array
{
public:
    //! Channels come in multiples of this, which fill the widest vector, or singly.
    static constexpr size_t together = 8;

    explicit oscillator_array(size_t channels);

    //! Of the next frame.
    angle phase(size_t channel) const
    {
        return d_channels[channel].phase + d_frames * d_channels[channel].step;
    }
    //! Sets the next frame's phase, and the phase that each frame adds. It allocates
    //! nothing.
    void tune(size_t channel, angle phase, angle step);
    //! Multiplies the frames by the oscillators, in place.
    void mix(float* samples, size_t frames);

private:
    struct channel {
        angle phase = 0; //!< at frame 0
        angle step = 0;
        std::complex<double> start = 1; //!< the phasor of the table's first frame
        std::complex<double> leap = 1;  //!< what a whole table turns it by
    };

    void next_table();

    const spectral_loops& d_loops = *best_simd(2).spectral;
    std::vector<channel> d_channels;
    size_t d_length; //!< frames in the table
    uint64_t d_frames = 0;
    buffer d_turns;
    buffer d_starts; //!< a single channel's is repeated to fill a vector
};

} // namespace gr::multirate::kernels
