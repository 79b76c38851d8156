#pragma once

#include "stages/stage.h"

namespace gr::multirate::stages {

//! A FIR stage for complex samples, whose complex taps can be replaced in place.
class reloadable_fir : public stage
{
public:
    //! Takes as many taps as before, with the same delay. It allocates nothing.
    virtual void reload(const std::vector<std::complex<float>>& taps) = 0;

protected:
    using stage::stage;
};

//! Whether a FIR stage can take samples of so many floats, each filtered by itself.
bool runs_abreast(const fir_spec& spec, size_t width);

//! A FIR stage that keeps only the history that its own taps need, and so has none for
//! longer taps that might take over.
stage_ptr make_lean(const fir_spec& spec, size_t width);

//! The factors must have no common divisor.
std::unique_ptr<reloadable_fir> make_reloadable(const fir_spec& spec);

} // namespace gr::multirate::stages
