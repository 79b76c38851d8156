#include "stages/mixer_stage.h"

#include "stages/checks.h"

namespace gr::multirate::stages {

mixer_stage::mixer_stage(const mixer_spec& spec, size_t width)
    : stage(1, 1),
      d_frequency(between("frequency", spec.frequency, -0x1p40, 0x1p40)),
      d_step(kernels::angle_of(d_frequency)),
      d_oscillator(d_step),
      d_first_phase(kernels::angle_of(between("phase", spec.phase, -0x1p50, 0x1p50))),
      d_start(d_first_phase),
      d_real(width == 1)
{
}

progress mixer_stage::process(const float* in, size_t inputs, float* out, size_t room)
{
    const size_t count = std::min(inputs, room);
    const kernels::angle phase = d_start + static_cast<uint64_t>(d_count) * d_step;
    if (d_real) {
        for (size_t n = 0; n < count; n++) {
            out[n] = phase + n * d_step == 0 ? in[n] : -in[n];
        }
    } else {
        d_oscillator.mix(phase, in, out, count);
    }
    d_count += static_cast<int64_t>(count);
    return { count, count };
}

void mixer_stage::take_over(stage& old)
{
    const auto& other = static_cast<const mixer_stage&>(old);
    d_count = other.d_count;
    turn(other.phase_at({ d_count, 0 }) - phase_at({ d_count, 0 }));
}

kernels::angle mixer_stage::phase_at(instant place) const
{
    return d_start + static_cast<uint64_t>(place.whole) * d_step +
           kernels::angle_of(place.fraction * d_frequency);
}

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
