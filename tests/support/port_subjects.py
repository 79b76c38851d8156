"""Every block with several inputs or outputs, as the contract suite meets it."""

from fractions import Fraction
from functools import cache, partial
from typing import ClassVar

import numpy as np
from gnuradio.multirate import design
from scipy import signal

from support import Fading, log_uniform
from support.crossover_subjects import CrossoverSubject
from support.port_case import PortCase
from support.reference import expected
from support.subjects import Subject, linear_phase


def added(parts, flush):
    """Their sum: as long as the longest with `flush`, and else as the shortest."""
    size = (max if flush else min)(map(len, parts))
    total = sum(np.pad(part[:size], (0, size - len(part[:size]))) for part in parts)
    return total.view(Fading) if any(isinstance(part, Fading) for part in parts) else total


@cache
def banks():
    return [
        design.orthogonal_bank(taps=18),
        design.biorthogonal_bank(5, 3),
        design.qmf_bank(taps=24),
        design.wavelet("haar"),
        design.wavelet("bior4.4"),
        design.iir_bank(attenuation=70),
        design.iir_bank(attenuation=40, method="near_linear"),
    ]


def split(bank, x, flush):
    if isinstance(bank, design.FirBank):
        return [expected([design.Fir(h, 1, 2, bank.offset)], x, flush) for h in bank.analysis]
    stage = design.Allpass(bank.branches, decimation=2)
    return [expected([stage], x * sign ** np.arange(len(x)), flush) for sign in (1, -1)]


def join(bank, bands, flush):
    if isinstance(bank, design.FirBank):
        pairs = zip(bank.synthesis, bands, strict=True)
        return added([expected([design.Fir(g, 2)], band, flush) for g, band in pairs], flush)
    low, high = (expected([design.Allpass(bank.branches, 2)], band, flush) for band in bands)
    return added([low, -high * (-1) ** np.arange(len(high))], flush)


def analysis(bank, x, levels, uniform, flush):
    if not levels:
        return [x]
    low, high = split(bank, x, flush)
    above = analysis(bank, high, levels - 1, uniform, flush)[::-1] if uniform else [high]
    return analysis(bank, low, levels - 1, uniform, flush) + above


def synthesis(bank, bands, uniform, flush):
    if len(bands) == 1:
        return bands[0]
    half = len(bands) // 2 if uniform else len(bands) - 1
    if uniform:
        high = synthesis(bank, bands[half:][::-1], uniform, flush)
    else:  # it waits for all that the levels below do to the low band
        high, wait = bands[-1], (2 ** (half - 1) - 1) * (1 if fades(bank) else bank.delay)
        high = expected([design.Fir([0] * wait + [1])], high, flush)
        for level in range(1, half if fades(bank) else 0):
            high = stretched_allpass(bank, high, 2**level, flush)
    return join(bank, [synthesis(bank, bands[:half], uniform, flush), high], flush)


def fades(bank):
    return isinstance(bank, design.AllpassBank)


def stretched_allpass(bank, x, stretch, flush):
    x = np.pad(x, (0, 500 * stretch if flush and len(x) else 0))
    for section in bank.branches[0] + bank.branches[1]:
        below = np.zeros(len(section) * stretch + 1)
        below[::stretch] = 1, *np.float32(section)
        x = signal.lfilter(below[::-1], below, x) if len(x) else x
    return x


def band_delays(bank, levels, uniform):
    if not levels:
        return [0]
    low = high = bank.delay / 2
    if not fades(bank):
        low, high = (design.Fir(h, offset=bank.offset).delay for h in bank.analysis)
    below = band_delays(bank, levels - 1, uniform)
    return [low + 2 * d for d in below] + [high + 2 * d for d in (below[::-1] if uniform else [0])]


class BankSubject(Subject):
    def __init__(self, name):
        super().__init__(name)
        self.uniform, self.joins = name.startswith("tree"), "synthesis" in name
        self.levelled = not name.startswith("two")
        self.good = {"bank": design.daubechies_bank(2)} | ({"levels": 2} if self.levelled else {})
        self.bad = [{"bank": v} for v in (None, "db4", [[1], [1]])] + [{"flush": "yes"}]
        if self.levelled:
            self.bad += [{"levels": v} for v in (0, 2.5, 17 if self.uniform else 21, None)]

    def draw(self, rng):
        bank = banks()[rng.integers(len(banks()))]
        levels = log_uniform(rng, 3 if self.uniform else 4) if self.levelled else 1
        depths = [levels] * 2**levels if self.uniform else [levels, *range(levels, 0, -1)]
        delays = band_delays(bank, levels, self.uniform)

        def reference(inputs, flush):
            if self.joins:
                return [synthesis(bank, inputs, self.uniform, flush)]
            return analysis(bank, inputs[0], levels, self.uniform, flush)

        return PortCase(
            partial(self.block, bank, *[levels] * self.levelled),
            reference,
            [Fraction(1, 2**depth) for depth in depths],
            [(2**levels - 1) * bank.delay - d for d in delays] if self.joins else delays,
            self.joins,
        )


def oscillator(k, channels, count):
    return np.exp(2j * np.pi * (k * np.arange(count) % channels) / channels)


class ChannelSubject(Subject):
    def __init__(self, name, vector):
        super().__init__(name)
        self.joins, self.vector = name.startswith("synth"), vector
        self.id = name + "_vector" * vector
        self.good = {"channels": 4, "taps": [1, 2, 1], "vector": vector}
        self.bad = [
            *({"channels": v} for v in (0, 2.5, 2**16 + 1)),
            *({"taps": v} for v in ([np.nan], [1j], "12")),
            *({"oversample_rate": v} for v in (0, 0.5, 3, 8)),
            *({"select": v} for v in ([4], [-5], [0.5], 1)),
            {"vector": "yes"},
        ]

    def draw(self, rng):
        channels = log_uniform(rng, 150 if self.vector else 40)
        factor = int(rng.choice([channels, max(channels // 2, 1), rng.integers(channels) + 1]))
        taps = linear_phase(rng, log_uniform(rng, 14 * channels), factor, np.float32)
        select = rng.integers(-channels, channels, log_uniform(rng, 5)).tolist()
        select = list(range(channels)) if self.vector and rng.random() < 0.5 else select
        stage = design.Fir(taps, *((factor, 1) if self.joins else (1, factor)))

        def reference(inputs, flush):
            if self.joins:
                parts = [
                    expected([stage], x, flush) for x in (inputs[0].T if self.vector else inputs)
                ]
                turned = (
                    y * oscillator(k, channels, len(y)) for k, y in zip(select, parts, strict=True)
                )
                return [added(list(turned), flush)]
            (x,) = inputs
            ys = [expected([stage], x * oscillator(-k, channels, len(x)), flush) for k in select]
            return [np.transpose(ys).ravel()] if self.vector else ys

        ports = 1 if self.vector else len(select)
        return PortCase(
            partial(self.block, channels, taps, channels / factor, select, vector=self.vector),
            reference,
            [Fraction(1, factor)] * ports,
            [(len(taps) - 1) / 2] * ports,
            self.joins,
            (len(select),) * self.vector,
        )


class MultiTunerSubject(Subject):
    bad: ClassVar = [
        {"in_rate": 0},
        *({"channels": v} for v in ([], [1, 2], [(0,)], None)),
        {"ripple": 0},
        {"vector": "yes"},
    ]

    def __init__(self, name, vector):
        super().__init__(name)
        self.vector, self.id = vector, name + "_vector" * vector
        self.good = {"in_rate": 1e6, "channels": [(0, 1e4)], "vector": vector}

    def draw(self, rng):
        rates = [4800, 12_500, 7317.073, 25_000, 150_000]
        # Enough channels of a kind share a bank, and run side by side.
        kinds = rng.choice(rates, 1 if self.vector else log_uniform(rng, 3))
        counts = rng.choice([1, 2, 9], len(kinds))
        passbands = {rate: rate * rng.choice([0.4, 0.3]) for rate in kinds}
        channels = [(rng.uniform(-5e5, 5e5), r, passbands[r]) for r in np.repeat(kinds, counts)]
        make = partial(self.block, 1e6, channels, vector=self.vector)
        plans = list(map(make().plan, range(len(channels))))

        def reference(inputs, flush):
            """The bank's prototype sits on the nearest bin, and keeps the channel's phase."""
            outputs = []
            for (center, *_), (bank, *rest) in zip(
                channels, (p.stages for p in plans), strict=True
            ):
                bins = 2 * bank.decimation if len(bank) > 1 else 1
                away = round(center / 1e6 * bins) / bins - center / 1e6
                taps = bank.taps * np.exp(2j * np.pi * away * (np.arange(len(bank)) - bank.delay))
                stages = [design.Mixer(-center / 1e6), design.Fir(taps, 1, bank.decimation), *rest]
                outputs.append(expected(stages, inputs[0], flush))
            return [np.transpose(outputs).ravel()] if self.vector else outputs

        ports = plans[:1] if self.vector else plans
        ratios, delays = [p.ratio for p in ports], [p.delay for p in ports]
        return PortCase(make, reference, ratios, delays, False, (len(channels),) * self.vector)


PORT_SUBJECTS = [
    *(MultiTunerSubject("multi_tuner_cc", vector) for vector in (False, True)),
    *(
        BankSubject(f"{shape}_{direction}_{t}")
        for shape in ("two_channel", "octave", "tree")
        for direction in ("analysis", "synthesis")
        for t in ("cc", "ff")
    ),
    *(ChannelSubject(f"{n}_ccf", v) for n in ("channelizer", "synthesizer") for v in (False, True)),
    *(CrossoverSubject(f"crossover_{t}") for t in ("cc", "ff")),
]
