#pragma once

#include <gnuradio/multirate/block_base.h>

namespace gr::multirate {

namespace stages {
class relay;
}

//! How a block with one input and one output treats its stream.
struct stream_options {
    stream_options(bool flush = false, std::string length_tag = "") // NOLINT: implicit
        : flush(flush),
          length_tag(std::move(length_tag))
    {
    }

    bool flush; //!< end a finite stream with the filters' tail
    //! If not empty, the key of the tags that give the lengths of packets. Each packet is
    //! then a stream of its own, with its tail, and its tag gets the new length.
    std::string length_tag;
    std::optional<sample_format> in_format; //!< if not that of the output
};

//! The base of every block with one input and one output: it runs a plan.
class MULTIRATE_API converter : public block_base
{
public:
    using sptr = std::shared_ptr<converter>;

    //! How late the signal comes out, in input samples.
    double delay() const;

protected:
    converter(const std::string& name,
              sample_format out_format,
              const plan& stages,
              const stream_options& options);

    //! The plan that was given last.
    std::shared_ptr<const plan> current_plan() const;
    //! Goes on with another plan, or throws and keeps the old one. Any thread may call
    //! it. `shift` is what it adds to `rx_freq`, over the input rate.
    void change_plan(const plan& stages, double shift = 0)
    {
        change(stages, shift, false);
    }
    //! The same for new coefficients that apply from the next output on, whatever their
    //! delay.
    void change_at_once(const plan& stages) { change(stages, 0, true); }

    stages::relay& relay() const;

private:
    void change(const plan& stages, double shift, bool at_once);

    std::shared_ptr<const plan> d_plan;
};

} // namespace gr::multirate
