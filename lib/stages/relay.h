#pragma once

#include "stages/engine.h"

#include <deque>

namespace gr::multirate::stages {

/*!
 * \brief Runs a chain, and hands the stream on to another without a gap.
 *
 * A chain with other stages or other delays waits while the old one goes on and the input
 * is taped. At a point of the signal where it will have settled, it gets the tape, and
 * its outputs before that point are dropped.
 */
class relay final : public engine
{
public:
    //! A chain with all that it needs to take over, so that taking over allocates little.
    struct successor {
        successor(const plan& specs, sample_type type, double shift);

        std::unique_ptr<chain> filter;
        double shift;
        //! New coefficients apply at once even if their delay differs. That keeps the
        //! count of outputs, but the signal jumps by the difference.
        bool at_once = false;
        int64_t settling; //!< inputs
        std::vector<char> tape;
    };

    //! With `packets`, changes wait for the next stream, so that lengths are known ahead.
    relay(const plan& specs, sample_type type, bool flush, bool packets);

    bool run(input_span* inputs, output_span* outputs) override;
    void reset() override;
    instant locate(size_t input, size_t output, int64_t position) const override;
    rate_ratio ratio(size_t /*input*/, size_t /*output*/) const override
    {
        return d_chain->ratio();
    }
    double shift(size_t /*input*/, size_t /*output*/) const override { return d_shift; }
    double granule() const override { return d_chain->input_granule(); }

    sample_type type() const { return d_type; }
    //! The chain that was given last.
    chain& newest() const { return d_waiting ? *d_waiting : *d_chain; }
    //! Leaves in `next` what is no longer needed.
    void change(successor& next);

    //! For a chain of one Farrow stage: changes the ratio from an input on, or at once.
    void steer(int64_t interpolation, int64_t decimation, std::optional<int64_t> from);

private:
    struct turn {
        int64_t interpolation;
        int64_t decimation;
        int64_t from; //!< -1: as soon as may be
    };

    void plan_handover(int64_t settling);
    void hand_over();
    //! Whether a chain waits for a point in this stream.
    bool taping() const { return d_waiting && !d_packets; }
    void take_turn(std::optional<int64_t> from);
    //! The output at which the next change is due.
    int64_t next_change() const;
    input_span feed(input_span& source);

    sample_type d_type;
    bool d_packets;
    std::unique_ptr<chain> d_chain;
    double d_shift = 0;
    std::deque<turn> d_turns;

    // Inputs and outputs count from the start of the stream.
    int64_t d_taken = 0; //!< from the caller
    int64_t d_read = 0;  //!< by the chain
    int64_t d_produced = 0;
    int64_t d_input_origin = 0; //!< where the chain's own counts start
    int64_t d_output_origin = 0;
    int64_t d_to_drop = 0;
    bool d_draining = false;

    std::unique_ptr<chain> d_waiting;
    double d_waiting_shift = 0;
    int64_t d_waiting_start = 0; //!< its first input
    int64_t d_waiting_drop = 0;
    int64_t d_handover = 0;   //!< its first output
    std::vector<char> d_tape; //!< the latest inputs taken
};

} // namespace gr::multirate::stages
