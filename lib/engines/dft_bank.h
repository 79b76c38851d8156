// A uniform DFT polyphase filter bank (PFB) of M channels, decimated by any D <= M.
//
// Analysis is y_k[m] = sum_n x[n] exp(-2 pi j k n / M) h[m D - n]: the M polyphase
// branches of h, a circular shift and one FFT for each m. Synthesis is the transpose: an
// inverse FFT, the shift and D branches. A frame is one sample of every channel.
//
// Frames go through the FFT in batches, one in each SIMD lane. FFTW takes those that fill
// no batch, and all of a bank whose size does not suit that.

#pragma once

#include "engines/engine.h"
#include "kernels/fftw.h"
#include "kernels/lanes_fft.h"
#include "kernels/simd.h"
#include "stages/history.h"
#include "stages/stage.h"

#include <gnuradio/multirate/bank_specs.h>

namespace gr::multirate::engines {

//! What both directions share: the sizes, the taps in rows, and the transform.
class dft_core
{
public:
    size_t channels() const { return d_channels; }
    size_t factor() const { return d_factor; }
    size_t length() const { return d_length; }
    //! The taps' delay at the full rate.
    double centre() const { return d_centre; }
    //! The most frames in one call.
    size_t tile() const { return d_tile; }

protected:
    dft_core(const dft_bank& spec, bool synthesis);

    //! FFTW's transform of each frame, between branch sums (rows) and channels (spectra).
    //! It rounds `frames` up to whole batches, so both arrays need room for that.
    void transform(const float* in, float* out, size_t frames) const;
    //! Those of so many frames that the next step takes: whole batches if there are any.
    size_t next_step(size_t frames) const;
    bool fills_lanes(size_t frames) const { return d_lanes && frames >= d_loops.lanes; }
    //! Moves on by so many frames.
    void advance(size_t frames)
    {
        d_rotation = (d_rotation + frames * d_factor) % d_channels;
    }

    const kernels::spectral_loops& d_loops = *kernels::best_simd(2).spectral;
    bool d_synthesis;
    size_t d_channels;
    size_t d_factor;
    size_t d_length;
    double d_centre;
    size_t d_period; //!< frames after which the circular shift repeats
    size_t d_batch;  //!< frames in one call of FFTW
    size_t d_tile;
    size_t
        d_spectrum_distance; //!< complex samples from one frame's channels to the next's
    size_t d_row_distance;   //!< complex samples from one row to the next
    kernels::fftw d_fftw;
    std::optional<kernels::lanes_fft> d_lanes;
    kernels::buffer d_spectra;
    kernels::buffer d_weights;
    kernels::weighted_job d_job{};
    //! The circular shift: the next frame's time at the full rate, modulo the channels.
    size_t d_rotation = 0;
};

//! The bytes of a complex sample in this format. Throws for a real one.
size_t complex_bytes(sample_format format);

class dft_analysis : public dft_core
{
public:
    explicit dft_analysis(const dft_bank& spec);

    //! Takes inputs for up to `room` frames. After each tile of frames it calls `take`
    //! with their number, which may `pick` or `deal` their channels.
    template <class Take>
    progress
    process(const void* in, size_t inputs, size_t room, sample_format format, Take take)
    {
        call now{ in, format, inputs, room };
        while (step(now)) {
            take(d_frames);
        }
        return now.done;
    }
    //! Writes some channels to a row for each frame. The rows lie `stride` floats apart.
    void pick(const uint32_t* channels, size_t count, float* out, size_t stride) const;
    //! Appends each of those channels to a port of its own.
    void deal(const uint32_t* channels, size_t count, output_span* ports) const;
    //! The frames that the filter's tail gives if the stream ends now.
    uint64_t tail() const;
    size_t rotation() const { return d_rotation; }

    //! Starts a new stream. Its first frame comes with input `first`, which counts as the
    //! time `time` in the channels' phases.
    void reset(size_t first = 0, size_t time = 0);
    void take_over(const dft_analysis& old);

private:
    struct call {
        const void* in;
        sample_format format;
        size_t inputs;
        size_t room;
        progress done{ 0, 0 };
        size_t saved = 0; //!< the inputs that the history has seen
    };

    //! Makes a tile of frames, or ends the call and returns false.
    bool step(call& now);
    //! Brings the history up to the inputs that have been taken.
    void save(call& now);
    //! `oldest` is the first input of the first frame.
    void analyse_by_fftw(const float* oldest);

    history d_history;
    kernels::buffer d_rows;
    size_t d_before_next = 0; //!< inputs to come before the one that completes a frame
    size_t d_frames = 0;      //!< of the latest tile
    bool d_started = false;
};

class dft_synthesis : public dft_core
{
public:
    explicit dft_synthesis(const dft_bank& spec);

    //! Turns up to a tile of frames into `factor` outputs each. Each item of the ports
    //! has `width` samples, which add to those `channels` in turn. A port that runs out
    //! is padded with zeros.
    void process(const std::vector<uint32_t>& channels,
                 input_span* ports,
                 size_t width,
                 size_t frames,
                 float* out);

    //! Starts a new stream, whose first output counts as the time `time` in the channels'
    //! phases.
    void reset(size_t time = 0);
    void take_over(const dft_synthesis& old);

private:
    void step(const std::vector<uint32_t>& channels,
              input_span* ports,
              size_t width,
              size_t frames,
              float* out);
    //! Fills the spectra from the ports.
    void gather(const std::vector<uint32_t>& channels,
                input_span* ports,
                size_t width,
                size_t frames);
    bool takes_all_in_order(const std::vector<uint32_t>& channels) const;

    std::vector<uint32_t> d_bins; //!< of the inverse FFT that make up a row
    history d_rows; //!< past inverse FFTs; each "sample" of it is a whole row
};

} // namespace gr::multirate::engines
