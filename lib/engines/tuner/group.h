// A group is the channels of a multi-tuner that one chain filters, side by side in the
// SIMD lanes. It takes a bin of a DFT bank for each and mixes it the rest of the way to
// 0 Hz. With no bank it is one channel, and a digital downconverter (DDC) by itself.

#pragma once

#include "engines/dft_bank.h"
#include "kernels/oscillator_array.h"

namespace gr::multirate::engines {

//! A DFT bank, and its place in the tuner's input.
struct shared_bank : std::enable_shared_from_this<shared_bank> {
    explicit shared_bank(const dft_bank& spec) : spec(spec), analysis(spec) {}

    bool has_taps_of(const shared_bank& other) const
    {
        return spec.channels == other.spec.channels && spec.factor == other.spec.factor &&
               spec.taps == other.spec.taps;
    }
    //! The input that completes the first frame from `position` on.
    int64_t next_frame(int64_t position) const
    {
        return origin + kernels::round_up(position - origin, spec.factor);
    }

    dft_bank spec;
    dft_analysis analysis;
    int64_t origin = 0; //!< its first input
};

//! The tuner's output ports, as one call sees them.
struct tuner_ports {
    output_span* spans;
    //! The channels in each item of the one port, or 0 if each has a port of its own.
    size_t vector;
    //! The items that the one port had been given before this call.
    int64_t vector_start;
};

//! When a channel's outputs are due. The input from `input` on gives ceil(n * ratio)
//! outputs for n samples, and `outputs` of them have been sent.
struct output_clock {
    int64_t input = 0;
    uint64_t outputs = 0;
};

//! Positions count the tuner's inputs from the start of the stream, and frequencies are
//! in cycles for each of those.
class tuner_group
{
public:
    static constexpr size_t unused = SIZE_MAX;

    struct lane {
        size_t channel; //!< of the tuner; `unused` once another group has taken it over
        int64_t origin = 0; //!< the channel's outputs before the group's clock began
        double frequency = 0;
        double residual = 0; //!< that, less its bin's centre
        std::optional<instant> retuned_at = std::nullopt;
    };

    //! The most of these channels that the next group should take.
    static size_t size_for(size_t channels, const plan& stages, bool has_bank);

    tuner_group(std::shared_ptr<shared_bank> bank,
                const plan& stages,
                const std::vector<size_t>& channels);

    void set_clock(output_clock clock) { d_clock = clock; }
    //! Starts from silence at input `position`, up to which its clock has run.
    void start(int64_t position);
    //! The phase is continuous at `ago` inputs before `position`, which is the next
    //! input, or by default at the next sample that is mixed.
    void
    retune(size_t lane, double frequency, int64_t position, std::optional<double> ago);

    //! Allows the outputs of the inputs before `position` to be sent.
    void allow(int64_t position);
    //! The inputs from `position` on whose outputs the ports have room for.
    uint64_t inputs_that_fit(int64_t position, const tuner_ports& ports) const;
    //! With a bank: takes the frames that it has just made.
    void take_frames(size_t frames, const tuner_ports& ports);
    //! Without one: takes these inputs.
    void take_inputs(const float* in, size_t count, const tuner_ports& ports);
    //! Filters all that it has taken, and sends what is allowed and has room.
    void send(const tuner_ports& ports);
    //! Sends zeros until the clock has so many outputs.
    void pad_to(uint64_t outputs, const tuner_ports& ports);
    //! Whether outputs that are allowed wait for room.
    bool is_held_up() const { return d_held > 0 && d_clock.outputs < d_allowed; }

    //! The clock's count of outputs if the stream ends at `position`.
    uint64_t outputs_to_end(int64_t position, bool flush) const;
    //! No output is sent beyond that count, whatever follows.
    void end_at(uint64_t outputs) { d_last = outputs; }
    bool has_ended() const { return d_clock.outputs >= d_last; }

    //! The place of an input's signal among the clock's outputs.
    instant locate(int64_t position) const;
    //! In inputs.
    double delay() const;
    double bank_delay() const { return bank ? bank->analysis.centre() : 0; }
    double block_size() const { return d_filter.input_block_size(); }
    rate_ratio ratio() const { return d_ratio; }
    const output_clock& clock() const { return d_clock; }

    std::shared_ptr<shared_bank> bank; //!< null if it has none
    std::vector<lane> lanes;

private:
    size_t width() const { return 2 * d_bins.size(); }
    int64_t factor() const { return bank ? bank->spec.factor : 1; }
    void retune_bin(size_t lane,
                    double frequency,
                    int64_t position,
                    std::optional<double> ago);
    size_t room_in(const tuner_ports& ports) const;
    void deliver(const tuner_ports& ports);

    std::vector<uint32_t> d_bins; //!< of each lane, and of those that only fill a vector
    chain d_filter;
    rate_ratio d_ratio;
    rate_ratio d_pace; //!< the same, or a little less where that is no 64-bit fraction
    std::unique_ptr<kernels::oscillator_array> d_mixers; //!< null with no bank

    kernels::buffer d_frames; //!< from the bank
    size_t d_taken = 0;
    kernels::buffer d_outputs; //!< a row for each
    size_t d_held = 0;

    int64_t d_started = 0;       //!< the position that `start` was given
    int64_t d_first_input = 0;   //!< the newest input of its first frame
    uint64_t d_first_output = 0; //!< on the clock; any earlier ones are zeros
    output_clock d_clock;
    uint64_t d_allowed = 0;
    uint64_t d_last = UINT64_MAX;
    //! Each port asks for the same position, which takes several long divisions.
    mutable std::optional<std::pair<int64_t, instant>> d_located;
};

} // namespace gr::multirate::engines
