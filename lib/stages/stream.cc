#include <gnuradio/multirate/stream.h>

#include "kernels/simd.h"
#include "stages/chain.h"

#include <stdexcept>

namespace gr::multirate {

template <class T>
stream<T>::stream(const plan& stages)
    : d_chain(std::make_unique<stages::chain>(stages, width_of<T>))
{
}

template <class T>
stream<T>::~stream() = default;

template <class T>
size_t stream<T>::outputs_for(size_t inputs) const
{
    return static_cast<size_t>(d_chain->outputs_for(inputs));
}

template <class T>
size_t stream<T>::process(const T* in, size_t inputs, T* out)
{
    return d_chain
        ->process(reinterpret_cast<const float*>(in),
                  inputs,
                  reinterpret_cast<float*>(out),
                  outputs_for(inputs))
        .produced;
}

template <class T>
std::vector<T> stream<T>::flush()
{
    std::vector<T> tail;
    size_t count = 0;
    while (count == tail.size()) {
        tail.resize(2 * count + 4096);
        count += d_chain->drain(
            reinterpret_cast<float*>(&tail[count]), tail.size() - count, true);
    }
    tail.resize(count);
    reset();
    return tail;
}

template <class T>
void stream<T>::reset()
{
    d_chain->reset();
}

template <class T>
void stream<T>::set_plan(const plan& stages)
{
    stages::chain fresh(stages, width_of<T>);
    if (!d_chain->can_adopt(fresh)) {
        throw std::invalid_argument("plan must differ from the old one only in its "
                                    "coefficients, got other stages, factors or offsets");
    }
    d_chain->adopt(fresh);
}

template <class T>
double stream<T>::delay() const
{
    return d_chain->delay();
}

template class stream<float>;
template class stream<std::complex<float>>;

std::string simd_target() { return kernels::best_simd(1).target; }

} // namespace gr::multirate
