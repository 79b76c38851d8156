#pragma once

#include "engines/engine.h"
#include "engines/tuner/group.h"

#include <deque>

namespace gr::multirate::engines {

//! Channels at any frequencies and rates. Oversampled DFT banks do the wideband work, and
//! groups of channels the rest. This keeps them all at the same place in the input.
class tuner_engine final : public engine
{
public:
    //! New filters for some or all of the channels, built and ready to run.
    struct change {
        //! `rate` is the input's, in Hz, and `channels` the number that the tuner has.
        change(const tuner_filters& filters, double rate, size_t channels);

        double rate;
        std::vector<std::shared_ptr<tuner_group>> groups;
        std::vector<size_t> channels;
    };

    //! The channels start at 0 Hz. With `vector` they share one port, and so one rate.
    tuner_engine(const change& filters,
                 bool vector,
                 bool flush,
                 sample_format in_format = sample_format::cf32);

    bool run(input_span* inputs, output_span* outputs) override;
    void reset() override;
    // The first channel answers for a vector.
    instant locate(size_t input, size_t output, int64_t position) const override;
    rate_ratio ratio(size_t /*input*/, size_t output) const override
    {
        return d_now[output].group->ratio();
    }
    double shift(size_t /*input*/, size_t output) const override
    {
        return d_vector ? 0 : d_now[output].lane().frequency;
    }
    std::optional<instant> retuned_at(size_t output) const override
    {
        return d_now[output].lane().retuned_at;
    }
    double input_rate() const override { return d_rate; }
    double newest_input_rate() const override
    {
        return d_next.empty() ? d_rate : d_next.back().rate;
    }
    double block_size() const override;

    size_t channels() const { return d_now.size(); }
    //! The group that a channel was given last, which may not run yet.
    const tuner_group& newest(size_t channel) const { return *d_newest[channel].group; }
    //! Throws if `replace` would.
    void check(const change& filters) const;
    //! Those channels go on with these filters, at 0 Hz and from silence, once the old
    //! ones have sent what is due. The others run on.
    void replace(change filters);
    //! `center` is in Hz, and `ago` is that of `tuner_group::retune`.
    void retune(size_t channel, double center, std::optional<double> ago);

private:
    //! Where a channel runs.
    struct seat {
        tuner_group* group = nullptr;
        size_t index = 0;

        tuner_group::lane& lane() const { return group->lanes[index]; }
    };

    static void take_seats(const change& filters, std::vector<seat>& seats);
    bool is_held_up() const;
    void apply_next();
    //! The clock that a new group starts with.
    output_clock clock_for(const tuner_group& group, bool replaces_all) const;
    //! Has a new group use an equal bank that runs already, or starts its own.
    void connect(tuner_group& group);
    //! Runs every group on as many of these inputs as suit them, and returns how many.
    size_t
    feed(const void* in, size_t count, sample_format format, const tuner_ports& ports);
    void feed_downconverters(const void* in,
                             size_t count,
                             sample_format format,
                             const tuner_ports& ports);
    //! Gives zeros for any channel that is missing from the items of a vector port.
    void complete_vectors(const tuner_ports& ports);
    void begin_end();
    bool has_ended() const;

    sample_format d_format;
    bool d_vector;
    double d_rate;
    std::vector<std::shared_ptr<tuner_group>> d_groups;
    std::vector<shared_bank*> d_banks; //!< of those groups
    std::vector<seat> d_now;
    std::vector<seat> d_newest;
    std::deque<change> d_next;
    kernels::buffer d_decoded; //!< integer inputs as floats, for the groups with no bank
    int64_t d_position = 0;    //!< the next input
    bool d_ending = false; //!< the input has ended, and zeros push the last outputs out
};

} // namespace gr::multirate::engines
