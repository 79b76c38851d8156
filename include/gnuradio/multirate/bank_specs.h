// Descriptions of filter banks. Like those of stages, they are plain data.

#pragma once

#include <gnuradio/multirate/stages.h>

#include <array>

namespace gr::multirate {

constexpr int64_t max_levels = 20;
constexpr int64_t max_bank_taps = 1 << 14;

//! Band i is upfirdn(analysis[i], x)[offset::2], and the synthesis is the sum of
//! upfirdn(synthesis[i], band i, 2). Index 0 is the lowpass.
struct fir_bank {
    std::array<std::vector<float>, 2> analysis;
    std::array<std::vector<float>, 2> synthesis;
    int64_t offset = 0;
};

//! H0, H1 = (A0(z^2) +- z^-1 A1(z^2)) / 2, and the round trip is z^-1 A0(z^2) A1(z^2).
struct allpass_bank {
    std::array<allpass_branch, 2> branches;
};

using bank = std::variant<fir_bank, allpass_bank>;

//! An octave tree splits only the low band again, into levels + 1 bands. A uniform one
//! splits both, into 2^levels bands in the order of their frequencies.
enum class tree_shape { two_channel, octave, uniform };

/*!
 * \brief A uniform DFT bank of M = `channels`, each at 1 / `factor` of the full rate.
 *
 * In analysis, channel k is the input times exp(-2 pi j k n / M), filtered by the taps
 * and decimated. In synthesis it is interpolated, filtered, and mixed up again.
 */
struct dft_bank {
    int64_t channels = 1;
    int64_t factor = 1; //!< from 1 to `channels`
    std::vector<float> taps;
};

//! One output of a multi-channel tuner.
struct tuner_channel {
    double frequency = 0; //!< the centre, over the input rate
    plan stages;          //!< from the rate of the bank's channels to the output's
};

//! A network whose last two nodes give a low and a high output.
struct crossover_spec {
    std::vector<network_node> nodes;
    std::array<double, 2> delays{}; //!< of the two, in samples
};

} // namespace gr::multirate
