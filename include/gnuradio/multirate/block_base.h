#pragma once

#include <gnuradio/block.h>
#include <gnuradio/multirate/api.h>
#include <gnuradio/multirate/spans.h>
#include <gnuradio/multirate/stages.h>

#include <functional>
#include <memory>

namespace gr::multirate {

namespace stages {
class engine;
}
namespace blocks {
class runner;
}

/*!
 * \brief The base of every block: it places tags, ends streams and guards live changes.
 *
 * N inputs give ceil(N * ratio) outputs on each port; with `flush` the filters' tail
 * follows. A tag on input n comes out on output floor((n + delay) * ratio + 1/2).
 */
class MULTIRATE_API block_base : public gr::block
{
public:
    ~block_base() override;

    //! Gives the rate of input 0 in Hz, to correct `rx_time` and `rx_freq` on a stream
    //! that has no `rx_rate` tag.
    void set_sample_rate(double sample_rate);

    //! The rate of an output over that of the last input.
    double output_ratio(size_t output) const;

    //! Works on arrays instead of in a flowgraph, until input or room is used up. It
    //! returns true, and starts a new stream, once the last output has been written.
    bool process(std::vector<input_span>& inputs, std::vector<output_span>& outputs);

    bool check_topology(int ninputs, int noutputs) override;
    bool start() override;
    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    block_base(const std::string& name, std::unique_ptr<stages::engine> engine);

    //! Calls `action` while no samples are being worked on.
    void locked(const std::function<void()>& action) const;
    stages::engine& engine() const;
    blocks::runner& runner() const;

    //! Adds a message port. The handler gets the value of a (name, value) pair, of `name`
    //! in a dict, or of a PDU, or else the message. What it throws is logged.
    void on_message(const std::string& name,
                    const std::function<void(const pmt::pmt_t&)>& handler);

private:
    void declare_rate();
    bool worth_waiting(const gr_vector_int& available, int room) const;

    struct state;
    std::unique_ptr<state> d_state;
};

//! "c" for complex samples or taps and "f" for real ones, as in block names.
template <class T>
constexpr char type_letter = std::is_same_v<T, float> ? 'f' : 'c';

//! A family's name with the suffix for samples of type T.
template <class T>
std::string typed_name(const std::string& family)
{
    return family + '_' + type_letter<T> + type_letter<T>;
}

//! The format in which floats or complex floats are stored.
template <class T>
constexpr sample_format format_of =
    std::is_same_v<T, float> ? sample_format::f32 : sample_format::cf32;

} // namespace gr::multirate
