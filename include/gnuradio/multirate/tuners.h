// Blocks that move a channel to or from 0 Hz as they change its rate. Retuning keeps the
// oscillator's phase, and `rx_freq` follows it.

#pragma once

#include <gnuradio/multirate/bank_specs.h>
#include <gnuradio/multirate/converter.h>

namespace gr::multirate {

/*!
 * \brief A digital downconverter (DDC), x[n] exp(-2 pi j center n / rate) through a plan,
 * or upconverter (DUC), a plan's output y[m] times exp(2 pi j center m / rate).
 *
 * The centre can also change on the message port "freq".
 */
class MULTIRATE_API tuner : public converter
{
public:
    using sptr = std::shared_ptr<tuner>;

    enum class direction { down, up };

    /*!
     * \brief Makes a downconverter or an upconverter with a complex output.
     *
     * \param way down mixes and then filters; up filters and then mixes
     * \param stages the filters, without the mixer
     * \param rate the sample rate in Hz of the wideband side: a downconverter's input or
     *        an upconverter's output
     * \param center the channel's centre in Hz, from -rate / 2 to rate / 2
     * \param options flushing, packets and input format; see `stream_options`. Its
     *        `in_rate` is ignored, since it follows from `rate`.
     */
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

    //! The centre that was given last, without the timed ones that still wait.
    double center() const;
    /*!
     * \brief Retunes the NCO with a continuous phase.
     *
     * \param center in Hz, from -rate / 2 to rate / 2
     * \param when from the next output on (default), or for the signal from a given input
     *        item on. A downconverter's phase is then that of a mixer at its input,
     *        whatever its plan.
     */
    void set_center(double center, const timing& when = {});
    /*!
     * \brief Replaces the filters, as `cascade::set_plan` does.
     *
     * \param stages the filters, without the mixer
     * \param rate the sample rate in Hz of the wideband side
     * \param center a new centre in Hz, or none (default) to keep the current one
     * \param asked see `timing::asked`: if the centre has been set since, only the
     *        filters change
     */
    void set_plan(const plan& stages,
                  double rate,
                  std::optional<double> center = {},
                  std::optional<uint64_t> asked = {});

private:
    //! Under the lock: throws unless the centre lies in the band.
    double checked(double center) const;

    const direction d_way;
};

//! Many downconverters (DDCs) at any frequencies, which share polyphase filter banks.
//! Each channel takes the nearest bin, mixes away the remaining offset, and filters. A
//! message on the port "freq" is a pair of a channel's number and its new centre in Hz.
//! Below, `output` is that number, also where the channels share a vector.
class MULTIRATE_API multi_tuner_cc : public block_base
{
public:
    using sptr = std::shared_ptr<multi_tuner_cc>;

    /*!
     * \brief Makes a tuner with one output for each channel.
     *
     * \param front the shared analysis bank
     * \param channels each output's centre and filters; 1 to 65,536 of them
     * \param rate the input's sample rate in Hz
     * \param flush whether a finite stream ends with the filters' tail (default: no)
     * \param in_format how the input is stored: cf32 (default), cu8, cs8 or cs16
     */
    static sptr make(const dft_bank& front,
                     const std::vector<tuner_channel>& channels,
                     double rate,
                     bool flush = false,
                     sample_format in_format = sample_format::cf32)
    {
        return gnuradio::make_block_sptr<multi_tuner_cc>(
            front, channels, rate, flush, in_format);
    }

    multi_tuner_cc(const dft_bank& front,
                   const std::vector<tuner_channel>& channels,
                   double rate,
                   bool flush,
                   sample_format in_format = sample_format::cf32);

    /*!
     * \brief Makes a tuner with any number of banks.
     *
     * \param filters of every channel
     * \param centers of the channels in Hz; 1 to 65,536 of them
     * \param rate the input's sample rate in Hz
     * \param vector whether one output carries all the channels, which must then have the
     *        same rate. Tags follow channel 0. By default each has an output of its own.
     * \param flush whether a finite stream ends with the filters' tail (default: no)
     * \param in_format how the input is stored: cf32 (default), cu8, cs8 or cs16
     */
    static sptr make_from_filters(const tuner_filters& filters,
                                  const std::vector<double>& centers,
                                  double rate,
                                  bool vector = false,
                                  bool flush = false,
                                  sample_format in_format = sample_format::cf32)
    {
        return gnuradio::make_block_sptr<multi_tuner_cc>(
            filters, centers, rate, vector, flush, in_format);
    }

    multi_tuner_cc(const tuner_filters& filters,
                   const std::vector<double>& centers,
                   double rate,
                   bool vector,
                   bool flush,
                   sample_format in_format);

    //! An output's centre in Hz.
    double center(int64_t output) const;
    /*!
     * \brief Retunes one output with a continuous phase.
     *
     * \param output its number, from 0
     * \param center in Hz, from -rate / 2 to rate / 2
     * \param when at once (default), or for the signal from a given input item on
     */
    void set_center(int64_t output, double center, const timing& when = {});
    /*!
     * \brief Replaces all filters. The new ones start from zero state.
     *
     * \param front the shared analysis bank
     * \param stages for each output, its filters after the bank
     * \param rate the input's sample rate in Hz
     * \param centers for each output, a new centre in Hz, or none to keep the current one
     * \param asked a `stamp()`: a centre that has been changed since stays as it is
     */
    void set_filters(const dft_bank& front,
                     const std::vector<plan>& stages,
                     double rate,
                     const std::vector<std::optional<double>>& centers,
                     std::optional<uint64_t> asked = {});
    /*!
     * \brief Replaces the filters of some channels, which start from zero state. The
     * others run on undisturbed.
     *
     * \param filters of those channels. A bank that equals one in use is not run twice.
     * \param rate the input's sample rate in Hz, which changes only with all the channels
     * \param centers for each of the tuner's channels, its centre in Hz with the new
     *        filters, or none to keep the current one
     * \param when at once (default), or from a given input item on
     */
    void set_channel_filters(const tuner_filters& filters,
                             double rate,
                             const std::vector<std::optional<double>>& centers,
                             const timing& when = {});
    //! An output's group delay, in input samples.
    double delay(int64_t output) const;

private:
    size_t checked(int64_t output) const;

    // The lock guards both.
    std::vector<double> d_centers;
    std::vector<uint64_t> d_retuned; //!< the stamp of each centre
};

} // namespace gr::multirate
