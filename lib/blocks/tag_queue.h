#pragma once

#include "stages/engine.h"

#include <gnuradio/tags.h>

#include <deque>

namespace gr::multirate::blocks {

//! A tag on its way from an input.
struct arrival {
    enum class anchor { start, signal, end };

    gr::tag_t tag;
    size_t input;
    int64_t position; //!< from the start of the stream
    double rate;      //!< of that input there; 0 if unknown
    anchor sits_on = anchor::signal;
};

//! Holds the tags of one output port until the samples that they belong on leave.
//!
//! A tag is placed when its output has been computed, so it follows its signal through a
//! live change.
class tag_queue
{
public:
    tag_queue(const stages::engine& engine, size_t output)
        : d_engine(&engine),
          d_output(output)
    {
    }

    //! Takes tags in the order of their signal.
    void push(const arrival& next);

    //! Places the tags of the outputs from `first` up to `end`. If those are the `last`
    //! outputs, the last takes all that is left.
    void place(int64_t first, int64_t end, bool last);
    //! Moves to `out` the placed tags before `end`, with their positions as offsets.
    void pop(int64_t end, std::vector<gr::tag_t>& out);

    //! After a live change, repeats `rx_rate` and `rx_freq` if their values differ now.
    //! The change began at these positions on the input and on the output.
    void announce(int64_t consumed, int64_t made);

    //! Forgets the tags from a position of an input on.
    void drop_from(size_t input, int64_t position);
    //! Starts a new stream.
    void reset();

    //! Whether a tag has passed uncorrected for want of a sample rate.
    bool missed_rate() const { return d_missed_rate; }

private:
    //! A tag as it last came in, and the ratio or the shift that it last left with.
    struct told {
        arrival source;
        double under;
    };

    void put(const arrival& next, int64_t position, stages::instant signal);

    const stages::engine* d_engine;
    size_t d_output;
    std::deque<arrival> d_waiting;
    std::deque<gr::tag_t> d_placed;
    std::optional<told> d_rate;
    std::optional<told> d_frequency;
    bool d_missed_rate = false;
};

} // namespace gr::multirate::blocks
