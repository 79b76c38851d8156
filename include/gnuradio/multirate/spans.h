#pragma once

#include <cstddef>

namespace gr::multirate {

//! The samples that an input port offers in one call.
struct input_span {
    const void* data;
    size_t count;
    bool ends;       //!< nothing follows them
    size_t used = 0; //!< set by the call
};

//! The room that an output port offers in one call.
struct output_span {
    float* data;
    size_t room;
    size_t made = 0; //!< set by the call
};

} // namespace gr::multirate
