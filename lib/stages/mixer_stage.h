#pragma once

#include "kernels/oscillator.h"
#include "stages/stage.h"

namespace gr::multirate::stages {

class mixer_stage final : public stage
{
public:
    mixer_stage(const mixer_spec& spec, size_t width);

    progress process(const float* in, size_t inputs, float* out, size_t room) override;
    void reset() override { d_start = d_first_phase, d_count = 0; }
    uint64_t outputs_for(uint64_t inputs) const override { return inputs; }
    double delay() const override { return 0; }
    bool can_take_over(const stage& /*old*/) const override { return true; }
    //! A new frequency goes on from the old phase.
    void take_over(stage& old) override;

    //! The oscillator's phase at a place in the stream, if its frequency stays.
    kernels::angle phase_at(instant place) const;
    //! Adds to the phase for the rest of this stream.
    void turn(kernels::angle by) { d_start += by; }

private:
    uint64_t outputs_with_tail(uint64_t inputs) const override { return inputs; }

    double d_frequency;
    kernels::angle d_step;
    kernels::oscillator d_oscillator;
    kernels::angle d_first_phase;
    kernels::angle d_start; //!< the phase, traced back to sample 0 at this frequency
    int64_t d_count = 0;
    bool d_real;
};

} // namespace gr::multirate::stages
