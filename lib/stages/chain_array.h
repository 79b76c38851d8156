#pragma once

#include "stages/chain.h"

#include <functional>

namespace gr::multirate::stages {

//! What a block's items hold: a sample of each of so many channels.
struct item_type {
    sample_type sample; //!< of the chains
    size_t channels = 1;
    //! Whether the output is twice the real part of the chains' complex samples. That is
    //! the real signal which has them at its positive frequencies.
    bool real_output = false;
    //! Whether one chain is to run the channels side by side, where it can. By default
    //! that is so if it is faster. A chain can adopt only another of the same kind.
    std::optional<bool> abreast = std::nullopt;

    size_t input_bytes() const { return channels * sample.input_bytes(); }
    size_t output_floats() const { return channels * (real_output ? 1 : sample.width); }
};

//! Whether one chain can and should run the channels of such items side by side.
bool runs_abreast(const plan& specs, item_type type);

/*!
 * \brief Equal chains, one for each channel of an item, that run in step.
 *
 * Each is given the same counts, so all have the same positions, and the first answers
 * for them. Where there are enough channels and all stages are short FIR filters, one
 * chain runs them side by side instead. Counts are in items. The methods mean what they
 * do in `chain`.
 */
class chain_array
{
public:
    //! `build` makes the stages of a channel, and by default just those of the plan.
    chain_array(const plan& specs,
                item_type type,
                const std::function<std::vector<stage_ptr>()>& build = nullptr);

    //! With `abreast` as it has been chosen, for the chains that are to follow this one.
    item_type type() const { return d_type; }

    progress process(const void* in, size_t inputs, float* out, size_t room);
    size_t drain(float* out, size_t room, bool flush);

    uint64_t outputs_for(uint64_t inputs) const { return first().outputs_for(inputs); }
    uint64_t outputs_to_end(uint64_t inputs, bool flush) const
    {
        return first().outputs_to_end(inputs, flush);
    }
    double delay() const { return first().delay(); }
    rate_ratio ratio() const { return first().ratio(); }
    instant locate(instant in) const { return first().locate(in); }
    double input_block_size() const { return first().input_block_size(); }
    bool can_adopt(const chain_array& other) const
    {
        return d_chains.size() == other.d_chains.size() &&
               first().can_adopt(other.first());
    }
    bool keeps_delays(const chain_array& other) const
    {
        return first().keeps_delays(other.first());
    }

    void reset();
    void adopt(chain_array& other);
    void continue_phase(const chain_array& other, instant here, instant there);
    void tune(double frequency);
    double retune(double frequency, instant place, bool at_once);
    void steer(int64_t interpolation, int64_t decimation, std::optional<int64_t> from);

private:
    const chain& first() const { return d_chains.front(); }
    //! Whether the one chain reads and writes the caller's items itself.
    bool is_direct() const { return d_outputs.empty(); }
    //! Runs one tile. `run` takes a chain, its input and its output.
    template <class Run>
    progress each_channel(const void* in, size_t inputs, float* out, Run run);
    //! Copies so many channels, from the one at `in` on, to the rows of `d_inputs`.
    void gather(const char* in, size_t channels, size_t inputs);
    void scatter(float* out, size_t channels, size_t outputs);

    item_type d_type;
    std::vector<chain> d_chains;
    // A tile of a few channels, with a row for each.
    size_t d_tile = 0;   //!< samples
    size_t d_stride = 0; //!< floats
    kernels::buffer d_inputs;
    kernels::buffer d_outputs;
};

} // namespace gr::multirate::stages
