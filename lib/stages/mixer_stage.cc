#include "kernels/oscillator.h"
#include "stages/checks.h"
#include "stages/stage.h"

namespace gr::multirate::stages {
namespace {

class mixer_stage final : public stage
{
public:
    mixer_stage(const mixer_spec& spec, size_t width)
        : stage(1, 1),
          d_oscillator(
              kernels::angle_of(between("frequency", spec.frequency, -0x1p40, 0x1p40))),
          d_start(kernels::angle_of(between("phase", spec.phase, -0x1p50, 0x1p50))),
          d_phase(d_start),
          d_real(width == 1),
          d_step(kernels::angle_of(spec.frequency))
    {
    }

    progress process(const float* in, size_t inputs, float* out, size_t room) override
    {
        const size_t count = std::min(inputs, room);
        if (!d_real) {
            d_phase = d_oscillator.mix(d_phase, in, out, count);
            return { count, count };
        }
        for (size_t n = 0; n < count; n++) {
            out[n] = d_phase + n * d_step == 0 ? in[n] : -in[n];
        }
        d_phase += count * d_step;
        return { count, count };
    }

    void reset() override { d_phase = d_start; }
    uint64_t outputs_for(uint64_t inputs) const override { return inputs; }
    double delay() const override { return 0; }
    bool can_take_over(const stage& /*old*/) const override { return true; }

    //! A new frequency goes on from the old phase.
    void take_over(stage& old) override
    {
        d_phase = static_cast<const mixer_stage&>(old).d_phase;
    }

private:
    uint64_t outputs_with_tail(uint64_t inputs) const override { return inputs; }

    kernels::oscillator d_oscillator;
    kernels::angle d_start;
    kernels::angle d_phase;
    bool d_real;
    kernels::angle d_step;
};

} // namespace

stage_ptr make_stage(const mixer_spec& spec, size_t width)
{
    for (const double cycles : { spec.frequency, spec.phase }) {
        if (width == 1 && std::fmod(cycles, 0.5) != 0) {
            refuse("a mixer's frequency and phase",
                   "multiples of 1/2 for real samples",
                   cycles);
        }
    }
    return std::make_unique<mixer_stage>(spec, width);
}

} // namespace gr::multirate::stages
