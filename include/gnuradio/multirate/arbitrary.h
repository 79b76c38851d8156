// Blocks that interpolate between samples with a polynomial kernel.

#pragma once

#include <gnuradio/multirate/converter.h>

namespace gr::multirate {

/*!
 * \brief Resamples by any rate (out over in), which can change while it runs.
 *
 * A new rate comes by `set_rate`, on the message port "rate", or as a tag with the key
 * `rate_tag`, from whose sample on it holds. The waveform stays continuous. A rate below
 * `lowest_rate`, which the kernel would let alias, is refused.
 */
template <class T>
class MULTIRATE_API arbitrary_resampler : public converter
{
public:
    using sptr = std::shared_ptr<arbitrary_resampler>;

    static sptr make(const farrow_spec& filter,
                     double lowest_rate,
                     const std::string& rate_tag = "",
                     const stream_options& options = {})
    {
        return gnuradio::make_block_sptr<arbitrary_resampler>(
            filter, lowest_rate, rate_tag, options);
    }

    arbitrary_resampler(const farrow_spec& filter,
                        double lowest_rate,
                        const std::string& rate_tag,
                        const stream_options& options);

    //! The rate in force, as interpolation and decimation.
    std::pair<int64_t, int64_t> factors() const;
    void set_rate(double rate);
    //! Goes on with another kernel and its rate.
    void set_filter(const farrow_spec& filter, double lowest_rate);

private:
    void steer(double rate, std::optional<int64_t> from);

    double d_lowest_rate;
};

//! y[m] = x(m - delay), where the delay can change by `set_delay` or on the port "delay".
template <class T>
class MULTIRATE_API fractional_delay : public converter
{
public:
    using sptr = std::shared_ptr<fractional_delay>;

    static sptr make(const delay_spec& filter, const stream_options& options = {})
    {
        return gnuradio::make_block_sptr<fractional_delay>(filter, options);
    }

    fractional_delay(const delay_spec& filter, const stream_options& options);

    //! From 0 to the `max_delay` that it was made with.
    void set_delay(double delay);
};

using arbitrary_resampler_cc = arbitrary_resampler<gr_complex>;
using arbitrary_resampler_ff = arbitrary_resampler<float>;
using fractional_delay_cc = fractional_delay<gr_complex>;
using fractional_delay_ff = fractional_delay<float>;

} // namespace gr::multirate
