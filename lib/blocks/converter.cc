#include <gnuradio/multirate/converter.h>

#include "blocks/runner.h"
#include "stages/checks.h"
#include "stages/relay.h"

namespace gr::multirate {
namespace {

std::unique_ptr<stages::engine>
make_relay(sample_format out_format, const plan& stages, const stream_options& options)
{
    const stages::sample_type type{ options.in_format.value_or(out_format),
                                    out_format == sample_format::f32 ? 1U : 2U };
    const bool is_real =
        type.format == sample_format::f32 || type.format == sample_format::s16;
    if (type.width == 1 ? !is_real : type.format == sample_format::s16) {
        stages::refuse(
            "in_format", type.width == 1 ? "real" : "complex or f32", "another");
    }
    const bool packets = !options.length_tag.empty();
    return std::make_unique<stages::relay>(
        stages, type, options.flush || packets, packets);
}

} // namespace

converter::converter(const std::string& name,
                     sample_format out_format,
                     const plan& stages,
                     const stream_options& options)
    : block_base(name, make_relay(out_format, stages, options)),
      d_plan(std::make_shared<const plan>(stages))
{
    if (!options.length_tag.empty()) {
        runner().split_packets(options.length_tag, [this](uint64_t length) {
            return relay().newest().outputs_to_end(length, true);
        });
    }
}

stages::relay& converter::relay() const { return static_cast<stages::relay&>(engine()); }

double converter::delay() const
{
    double delay = 0;
    locked([&] { delay = relay().newest().delay(); });
    return delay;
}

std::shared_ptr<const plan> converter::current_plan() const
{
    std::shared_ptr<const plan> stages;
    locked([&] { stages = d_plan; });
    return stages;
}

void converter::change(const plan& stages, double shift, bool at_once)
{
    // The new stages are built before the lock is taken, and the old ones freed after it.
    stages::relay::successor next(stages, relay().type(), shift);
    next.at_once = at_once;
    auto specs = std::make_shared<const plan>(stages);
    locked([&] {
        relay().change(next);
        d_plan.swap(specs);
    });
}

} // namespace gr::multirate
