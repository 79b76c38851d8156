// Tells the Python tests what the C++ chooses, where the planner has to know that too.
// Each line of input asks about a lowpass with the given factors and length:
//   "method UP DOWN LENGTH" gives the FIR kernel's method with eight lanes, and
//   "moved UP DOWN LENGTH" whether a downconverter moves it to the channel.

#include "kernels/fir_kernel.h"
#include "stages/filters/mixer_stage.h"

#include <array>
#include <iostream>

using namespace gr::multirate;

int main()
{
    const std::array<const char*, 6> methods{ "dot",  "columns",   "band",
                                              "rows", "karatsuba", "fft" };
    kernels::simd loops = kernels::best_simd(2);
    loops.lanes = 8;
    std::string question;
    for (size_t up = 0, down = 0, length = 0;
         std::cin >> question >> up >> down >> length;) {
        kernels::complex_taps taps(length); // symmetric, and with no zeros
        for (size_t k = 0; k < length; k++) {
            taps[k] = static_cast<float>(1 + std::min(k, length - 1 - k));
        }
        if (question == "method") {
            const kernels::fir_kernel kernel({ up, down, length, 2, &loops }, taps);
            std::cout << methods.at(static_cast<size_t>(kernel.chosen())) << '\n';
        } else {
            const fir_spec filter(
                taps, static_cast<int64_t>(up), static_cast<int64_t>(down));
            std::cout << (stages::moves_to_channel(filter) ? "yes" : "no") << '\n';
        }
    }
}
