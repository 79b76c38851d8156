// Runs a filter on one core, with no scheduler and no Python between the calls.

#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <volk/volk_alloc.hh>

#include <chrono>
#include <functional>

namespace py = pybind11;

//! One call: reads from the input, writes to the output, and returns the two counts.
using step = std::function<std::pair<size_t, size_t>(void* in, size_t inputs, void* out)>;

//! A filter with its own aligned copy of the input.
class contender
{
public:
    static constexpr size_t room = 1 << 22; // floats before the input, and for the output

    contender(step call, const py::array& input)
        : d_call(std::move(call)),
          d_inputs(static_cast<size_t>(input.size())),
          d_width(static_cast<size_t>(input.itemsize()) / sizeof(float)),
          d_in(2 * room + d_inputs * d_width),
          d_out(room)
    {
        std::memcpy(&d_in[room], input.data(), d_inputs * d_width * sizeof(float));
    }

    //! The output of one call, as floats.
    py::array_t<float> output()
    {
        const size_t produced = d_call(&d_in[room], d_inputs, d_out.data()).second;
        return py::array_t<float>(static_cast<py::ssize_t>(produced * d_width),
                                  d_out.data());
    }

    //! Input samples a second, over calls that last `seconds` in all.
    double speed(double seconds)
    {
        const auto start = std::chrono::steady_clock::now();
        std::chrono::duration<double> elapsed{};
        size_t consumed = 0;
        while (elapsed.count() < seconds) {
            consumed += d_call(&d_in[room], d_inputs, d_out.data()).first;
            elapsed = std::chrono::steady_clock::now() - start;
        }
        return static_cast<double>(consumed) / elapsed.count();
    }

private:
    step d_call;
    size_t d_inputs;
    size_t d_width;
    volk::vector<float> d_in;
    volk::vector<float> d_out;
};

void bind_libraries(py::module& m);

//! The arguments are those of `fast_tuner` in fast_convolution.cc. The input is one
//! block.
contender fast_convolution(int points,
                           int overlap,
                           int decimation,
                           const std::vector<std::complex<float>>& response,
                           const std::vector<double>& centers,
                           const py::array& input);
