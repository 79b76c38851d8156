#pragma once

#include <gnuradio/multirate/bank_specs.h>
#include <gnuradio/multirate/block_base.h>

namespace gr::multirate {

//! Splits a signal into a low and a high output at the same rate.
template <class T>
class MULTIRATE_API crossover : public block_base
{
public:
    using sptr = std::shared_ptr<crossover>;

    static sptr make(const crossover_spec& pair, bool flush = false)
    {
        return gnuradio::make_block_sptr<crossover>(pair, flush);
    }

    crossover(const crossover_spec& pair, bool flush);

    //! Fades over to another pair once that has settled on the input.
    void set_pair(const crossover_spec& pair);
};

using crossover_cc = crossover<gr_complex>;
using crossover_ff = crossover<float>;

} // namespace gr::multirate
