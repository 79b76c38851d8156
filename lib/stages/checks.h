#pragma once

#include <gnuradio/multirate/stages.h>

#include <sstream>
#include <stdexcept>

namespace gr::multirate::stages {

//! Throws "<name> must be <allowed>, got <value>".
template <class Value>
[[noreturn]] void
refuse(const std::string& name, const std::string& allowed, const Value& value)
{
    std::ostringstream message;
    message << name << " must be " << allowed << ", got " << value;
    throw std::invalid_argument(message.str());
}

inline int64_t in_range(const std::string& name, int64_t value, int64_t low, int64_t high)
{
    if (value < low || value > high) {
        refuse(
            name, "from " + std::to_string(low) + " to " + std::to_string(high), value);
    }
    return value;
}

inline double between(const std::string& name, double value, double low, double high)
{
    if (!(value >= low && value <= high)) {
        std::ostringstream allowed;
        allowed << "from " << low << " to " << high;
        refuse(name, allowed.str(), value);
    }
    return value;
}

//! `in_range` for the size of a container.
inline size_t
count_in_range(const std::string& name, size_t count, int64_t low, int64_t high)
{
    return static_cast<size_t>(
        in_range("the number of " + name, static_cast<int64_t>(count), low, high));
}

//! A tuner's centre, in the units of its wideband `rate`.
inline double in_band(double center, double rate)
{
    return between("center", center, -std::abs(rate) / 2, std::abs(rate) / 2);
}

} // namespace gr::multirate::stages
