// The mixers of channels that lie side by side, each with an oscillator of its own.

void mix(
    float* samples, const float* turns, const float* starts, size_t period, size_t floats)
{
    const vec signs = complex_signs();
    for (size_t column = 0; column < period; column += lanes) {
        const vec start = hn::LoadU(full, starts + column);
        const vec real = hn::DupEven(start);
        const vec imag = hn::Mul(hn::DupOdd(start), signs);
        for (size_t i = column; i + lanes <= floats; i += period) {
            const vec x = hn::LoadU(full, samples + i);
            const vec y = hn::MulAdd(hn::Reverse2(full, x), imag, hn::Mul(x, real));
            const vec turn = hn::LoadU(full, turns + i);
            const vec crossed = hn::Mul(hn::Reverse2(full, y), signs);
            hn::StoreU(
                hn::MulAdd(crossed, hn::DupOdd(turn), hn::Mul(y, hn::DupEven(turn))),
                full,
                samples + i);
        }
    }
    for (size_t i = floats / lanes * lanes; i < floats; i += 2) {
        const float* const start = starts + i % period;
        const float re = samples[i] * start[0] - samples[i + 1] * start[1];
        const float im = samples[i] * start[1] + samples[i + 1] * start[0];
        samples[i] = re * turns[i] - im * turns[i + 1];
        samples[i + 1] = re * turns[i + 1] + im * turns[i];
    }
}
