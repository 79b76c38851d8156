// Descriptions of filter banks. Like those of stages, they are plain data.

#pragma once

#include <gnuradio/multirate/stages.h>

#include <array>

namespace gr::multirate {

constexpr int64_t max_levels = 20;         //!< of a tree
constexpr int64_t max_bank_taps = 1 << 14; //!< in each filter of a `fir_bank`

/*!
 * \brief A two-channel FIR filter bank, such as a QMF or wavelet bank.
 *
 * Band i is upfirdn(analysis[i], x)[offset::2], and the synthesis is the sum of
 * upfirdn(synthesis[i], band i, 2). Index 0 is the lowpass. The distortion function
 * (H0 G0 + H1 G1) / 2 must be a pure delay to within 0.06 in every tap.
 */
struct fir_bank {
    std::array<std::vector<float>, 2> analysis;  //!< the taps of H0 and H1
    std::array<std::vector<float>, 2> synthesis; //!< the taps of G0 and G1
    int64_t offset = 0; //!< 0 keeps the even samples of a band, and 1 the odd ones
};

//! A two-channel IIR QMF bank of allpass branches:
//! H0, H1 = (A0(z^2) +- z^-1 A1(z^2)) / 2. Analysis followed by synthesis gives the
//! allpass z^-1 A0(z^2) A1(z^2).
struct allpass_bank {
    std::array<allpass_branch, 2> branches; //!< A0 and A1
};

using bank = std::variant<fir_bank, allpass_bank>;

//! An octave tree splits only the low band again, into levels + 1 bands. A uniform one
//! splits both, into 2^levels bands in the order of their frequencies.
enum class tree_shape { two_channel, octave, uniform };

/*!
 * \brief A uniform DFT polyphase filter bank (PFB) of M = `channels` channels.
 *
 * In analysis, channel k is the input times exp(-2 pi j k n / M), filtered by the taps
 * and decimated. In synthesis it is interpolated, filtered, and mixed up again.
 */
struct dft_bank {
    int64_t channels = 1; //!< from 1 to 65,536
    //! Each channel's decimation or interpolation, from 1 to `channels`. The bank is
    //! critically sampled at `channels`, and oversampled below that.
    int64_t factor = 1;
    //! The prototype lowpass at the full rate: 1 to 2^22 taps, which are not rescaled.
    std::vector<float> taps;
};

//! One output of a multi-channel tuner.
struct tuner_channel {
    double frequency = 0; //!< the centre over the input rate, from -1/2 to 1/2
    plan stages;          //!< the filters from the bank's channel rate to the output rate
};

//! Channels of a multi-channel tuner that have the same filters. From about six on, FIR
//! filters after a bank run them side by side, which is faster.
struct tuner_chain {
    //! The bank whose nearest bin each channel takes, as an index of
    //! `tuner_filters::banks`. With -1 each is a digital downconverter (DDC) of the input
    //! itself.
    int64_t bank = -1;
    plan stages;                   //!< the filters from that rate to the output rate
    std::vector<int64_t> channels; //!< their numbers, from 0
};

//! The filters of some or all of the channels of a multi-channel tuner.
struct tuner_filters {
    std::vector<dft_bank> banks;
    std::vector<tuner_chain> chains;
};

//! A complementary filter pair, as a network with two outputs.
struct crossover_spec {
    //! From 2 to 256 nodes. The last but one is the low output, and the last the high.
    std::vector<network_node> nodes;
    std::array<double, 2> delays{}; //!< of the low and high outputs in samples, for tags
};

} // namespace gr::multirate
