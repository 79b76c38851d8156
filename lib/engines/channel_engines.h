// The polyphase filter bank (PFB) channelizer and synthesizer: they move samples between
// a block's ports and the frames of a DFT bank. dft_bank.h has the arithmetic.

#pragma once

#include "engines/dft_bank.h"
#include "engines/engine.h"

namespace gr::multirate::engines {

//! The channels that the ports carry, or that the one port carries as a vector.
template <class Bank>
class channel_engine : public engine
{
public:
    using bank_type = Bank;

    const Bank& bank() const { return *d_bank; }
    Bank& bank() { return *d_bank; }
    //! The channel of each port, from 0 to channels - 1.
    const std::vector<uint32_t>& selected() const { return d_selected; }

    //! Switches to the bank `fresh`, which inherits the stream's state. The old bank is
    //! left in `fresh`, for the caller to free.
    void replace(std::shared_ptr<Bank>& fresh);
    //! As many channels as before; negative numbers count from the end.
    void select(const std::vector<int64_t>& channels);
    //! Throws if `select` would.
    void check_selection(const std::vector<int64_t>& channels) const;

protected:
    channel_engine(const dft_bank& spec,
                   const std::vector<int64_t>& channels,
                   bool vector,
                   bool flush);

    //! A port's centre over the full rate; 0 for a vector.
    double frequency(size_t port) const;

    std::shared_ptr<Bank> d_bank;
    std::vector<uint32_t> d_selected;
    bool d_vector;
};

class channelizer_engine final : public channel_engine<dft_analysis>
{
public:
    channelizer_engine(const dft_bank& spec,
                       const std::vector<int64_t>& channels,
                       bool vector,
                       bool flush,
                       sample_format in_format = sample_format::cf32);

    bool run(input_span* inputs, output_span* outputs) override;
    void reset() override;
    instant locate(size_t input, size_t output, int64_t position) const override;
    rate_ratio ratio(size_t input, size_t output) const override;
    double shift(size_t /*input*/, size_t output) const override
    {
        return frequency(output);
    }
    double block_size() const override;

private:
    //! Copies the selected channels of the bank's latest frames to the ports.
    void deal(size_t frames, output_span* outputs);

    sample_format d_format;
    std::optional<uint64_t>
        d_to_come; //!< frames of the tail that are still to be written
};

class synthesizer_engine final : public channel_engine<dft_synthesis>
{
public:
    synthesizer_engine(const dft_bank& spec,
                       const std::vector<int64_t>& channels,
                       bool vector,
                       bool flush)
        : channel_engine(spec, channels, vector, flush),
          d_last(2 * d_bank->factor())
    {
    }

    bool run(input_span* inputs, output_span* outputs) override;
    void reset() override;
    instant locate(size_t input, size_t output, int64_t position) const override;
    rate_ratio ratio(size_t input, size_t output) const override;
    double shift(size_t input, size_t output) const override;
    double block_size() const override;

private:
    //! Takes up to a tile of frames from the ports through the bank.
    void synthesize(size_t frames, input_span* inputs, float* out);

    kernels::buffer d_last; //!< the outputs of a frame that found too little room
    size_t d_held = 0;      //!< how many of those are still to be written
    uint64_t d_longest = 0; //!< the most samples that any input has given
    uint64_t d_frames = 0;
    uint64_t d_produced = 0;
};

} // namespace gr::multirate::engines
