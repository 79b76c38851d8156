#pragma once

#include "kernels/oscillator.h"
#include "stages/dft_bank.h"
#include "stages/engine.h"

namespace gr::multirate::stages {

//! Channels at any frequencies. One oversampled DFT bank does the wideband work, and each
//! channel mixes the nearest of its outputs the rest of the way and converts its rate.
class tuner_engine final : public engine
{
public:
    //! All that a frequency needs, so that retuning allocates nothing.
    struct tuning {
        tuning(double frequency, size_t channels, size_t factor);

        double frequency;
        size_t bin;
        double rest; //!< from the bin's centre, over the input rate
        kernels::oscillator mixer;
    };

    tuner_engine(const dft_bank& front,
                 const std::vector<tuner_channel>& channels,
                 bool flush);

    bool run(input_span* inputs, output_span* outputs) override;
    void reset() override;
    instant locate(size_t input, size_t output, int64_t position) const override;
    rate_ratio ratio(size_t /*input*/, size_t output) const override
    {
        return d_channels[output].ratio;
    }
    double shift(size_t /*input*/, size_t output) const override
    {
        return d_channels[output].tuned.frequency;
    }
    double granule() const override
    {
        return static_cast<double>(d_front.factor() * d_batch);
    }

    tuning tuning_for(double frequency) const
    {
        return { frequency, d_front.channels(), d_front.factor() };
    }
    //! Keeps the oscillator's phase, and leaves the old tuning in `fresh`.
    void retune(size_t output, tuning& fresh);
    //! In input samples.
    double delay(size_t output) const;

private:
    struct channel {
        tuning tuned;
        chain filter;
        rate_ratio ratio;
        kernels::buffer samples;
        kernels::angle phase = 0;
        size_t begin = 0; //!< the samples that the filter has not taken
        size_t end = 0;
        uint64_t produced = 0;
        bool draining = false;
    };

    //! Fills the channels' buffers from the input, or from the bank's tail.
    void refill(input_span& in);

    dft_analysis d_front;
    size_t d_batch; //!< frames that the channels work on at once
    std::vector<channel> d_channels;
    uint64_t d_consumed = 0;
    std::optional<uint64_t> d_to_come; //!< frames of the bank's tail
};

} // namespace gr::multirate::stages
