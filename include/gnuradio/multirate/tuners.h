// Blocks that move a channel to or from 0 Hz as they change its rate. Retuning keeps the
// oscillator's phase, and `rx_freq` follows it.

#pragma once

#include <gnuradio/multirate/bank_specs.h>
#include <gnuradio/multirate/converter.h>

#include <mutex>

namespace gr::multirate {

/*!
 * \brief A downconverter, x[n] exp(-2 pi j center n / rate) through a plan, or an
 * upconverter, a plan's output y[m] times exp(2 pi j center m / rate).
 *
 * The centre can also change on the message port "freq".
 */
class MULTIRATE_API tuner : public converter
{
public:
    using sptr = std::shared_ptr<tuner>;

    enum class direction { down, up };

    //! `rate` is that of the wideband side, in the unit of `center`.
    static sptr make(direction way,
                     const plan& stages,
                     double rate,
                     double center,
                     const stream_options& options = {})
    {
        return gnuradio::make_block_sptr<tuner>(way, stages, rate, center, options);
    }

    tuner(direction way,
          const plan& stages,
          double rate,
          double center,
          const stream_options& options);

    double center() const;
    void set_center(double center);
    //! Goes on with another plan, as a cascade does.
    void set_plan(const plan& stages, double rate, double center);

private:
    void apply(const plan& stages, double rate, double in_rate, double center);

    const direction d_way;
    mutable std::mutex d_setters; //!< guards the rest
    plan d_stages;
    double d_rate = 1;
    double d_in_rate = 1;
    double d_center = 0;
};

//! Many channels at any frequencies, which share one DFT bank. A message on the port
//! "freq" is a pair of an output's number and its new centre.
class MULTIRATE_API multi_tuner_cc : public block_base
{
public:
    using sptr = std::shared_ptr<multi_tuner_cc>;

    //! `rate` is the input's, in the unit of the setters.
    static sptr make(const dft_bank& front,
                     const std::vector<tuner_channel>& channels,
                     double rate,
                     bool flush = false)
    {
        return gnuradio::make_block_sptr<multi_tuner_cc>(front, channels, rate, flush);
    }

    multi_tuner_cc(const dft_bank& front,
                   const std::vector<tuner_channel>& channels,
                   double rate,
                   bool flush);

    double center(int64_t output) const;
    void set_center(int64_t output, double center);
    //! How late an output's signal is, in input samples.
    double delay(int64_t output) const;

private:
    size_t checked(int64_t output) const;

    const double d_rate;
};

} // namespace gr::multirate
