"""What a stage costs to run: a fixed model of the kernels, so that the planner never benchmarks.

A stage's time is a sum of terms, such as vectors multiplied and calls made, each with a constant
in `NANOSECONDS`. `benchmarks/cost_model.py` fits the constants to complex samples, with AVX2 and
AVX-512 alike, in calls of up to 32768 samples at a chain's higher rate. Only their proportions
matter.

A FIR stage runs by whichever of six methods the C++ kernel expects to take the fewest cycles. The
cycle counts and size limits below repeat those of lib/kernels/fir_*.cc, and must change with them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._stages.allpass import Allpass, AllpassChain, AllpassPair
from .._stages.cic import Cic
from .._stages.farrow import Farrow, FractionalDelay
from .._stages.fir import Fir
from .._stages.mixer import Mixer
from .._stages.network import Network
from .._stages.sos import Sos
from .._stages.stage import Stage

CALL = 32768
_LINK = 4096  # Samples in the buffer between two stages.
_FFT_HANDICAP = 1.1  # Calls are seldom whole blocks, which costs the FFT more than other methods.
_KARATSUBA_HANDICAP = 1.05  # Short calls gain less from it.
_PER_VECTOR = 4  # Complex samples.
# Nanoseconds for each sample. These were timed one by one, and are not part of the fit.
PASS = 0.15  # One term of a network's sum.
_CHAIN, _CHAIN_COEFFICIENT = 0.3, 0.13  # An allpass chain, and each of its coefficients.

NANOSECONDS: dict[str, dict[str, float]] = {
    # 64 timings: half within 4%, nine in ten within 11%.
    "allpass": {"call": 136.0, "input": 0.326, "output": 0.271, "section": 0.145},
    # 1115 timings: half within 8%, nine in ten within 27%.
    "band": {
        "call": 201.0,
        "input": 0.0828,
        "output": 0.177,
        "vector": 0.11,
        "ragged": 0.141,
        "seam": 0.132,
        "history": 0.429,
    },
    # 185 timings: half within 6%, nine in ten within 17%.
    "columns": {
        "call": 214.0,
        "input": 0.0157,
        "output": 0.925,
        "vector": 0.137,
        "unaligned run": 0.0389,
        "split line": 0.0524,
        "ragged": 0.197,
        "history": 0.215,
    },
    # 44 timings: half within 7%, nine in ten within 14%.
    "dot": {
        "call": 233.0,
        "input": 0.044,
        "output": 0.587,
        "vector": 0.16,
        "seam": 0.171,
        "history": 0.253,
    },
    # 232 timings: half within 5%, nine in ten within 12%.
    "farrow": {
        "call": 383.0,
        "input": 0.285,
        "output": 2.32,
        "vector": 0.29,
        "miss": 0.115,
        "far miss": 0.176,
        "power": 0.354,
    },
    # 133 timings: half within 6%, nine in ten within 16%.
    "fft": {
        "call": 424.0,
        "input": 0.039,
        "transform": 0.269,
        "product": 0.171,
        "ragged": 0.0645,
        "seam": 0.233,
        "history": 0.0379,
    },
    # 52 timings: half within 5%, nine in ten within 16%.
    "karatsuba": {
        "call": 624.0,
        "input": 0.107,
        "output": 0.00539,
        "vector": 0.197,
        "load": 0.333,
        "pass": 1.57,
        "seam": 0.378,
        "history": 0.0821,
    },
    # 12 timings: half within 7%, nine in ten within 25%.
    "mixer": {"call": 139.0, "input": 0.383},
    # 68 timings: half within 9%, nine in ten within 19%.
    "phased dot": {
        "call": 237.0,
        "output": 1.75,
        "vector": 0.223,
        "miss": 0.0325,
        "history": 0.243,
    },
    # 163 timings: half within 5%, nine in ten within 15%.
    "rows": {
        "call": 277.0,
        "output": 0.164,
        "tap": 0.274,
        "split": 0.495,
        "wide split": 0.132,
        "join": 0.265,
        "ragged": 0.152,
        "history": 0.236,
    },
    # 32 timings: half within 6%, nine in ten within 16%.
    "sections": {"input": 2.3, "output": 2.92, "section": 0.591},
    # 160 timings: half within 5%, nine in ten within 19%.
    "short farrow": {"call": 418.0, "input": 0.275, "output": 1.49, "vector": 0.542, "miss": 0.1},
    # 128 timings: half within 10%, nine in ten within 34%.
    "wide allpass": {"call": 304.0, "input": 1.29, "output": 0.191, "section": 0.348},
}


class Shape(NamedTuple):
    """All that a stage's cost depends on.

    `kind` is "fir", "halfband" (a FIR filter with every second tap 0), "farrow", "allpass",
    "chain" (one allpass), "sections" (in float64 at the high rate) or "mixer". `length` counts
    taps, or an IIR's coefficients. A FIR filter has `stretch - 1` zeros after each of its taps.
    """

    kind: str
    up: int
    down: int
    length: int
    symmetric: bool = True
    pieces: int = 1
    degree: int = 0
    stretch: int = 1


def shape_of(stage: Stage) -> Shape:
    up, down = stage.ratio.as_integer_ratio()
    if isinstance(stage, Fir):
        taps = stage.taps[:: stage.interpolation // up]
        used, stretch = np.flatnonzero(taps), 1
        if up == down and len(used):
            taps = taps[used[0] : used[-1] + 1]
            stretch = int(np.gcd.reduce(used - used[0])) or 1
        sparse = up * down <= 2 and len(used) <= len(taps) // stretch // 2 + 2
        symmetric = bool(np.array_equal(taps, taps[::-1]))
        kind = "halfband" if sparse else "fir"
        return Shape(kind, up, down, len(taps), symmetric, stretch=stretch)
    if isinstance(stage, Cic):  # On floats it runs as the FIR filter that it equals.
        return Shape("fir", up, down, stage.order * (up * down * stage.differential_delay - 1) + 1)
    if isinstance(stage, Farrow):
        pieces, terms, length = stage.coefficients.shape
        return Shape("farrow", up, down, length, pieces=pieces, degree=max(terms - 1, 1))
    if isinstance(stage, FractionalDelay):
        return Shape("fir", 1, 1, stage.coefficients.shape[2], symmetric=False)
    if isinstance(stage, Allpass):
        longest = max(sum(map(len, branch)) for branch in stage.branches)
        return Shape("allpass", up, down, longest * up * down)
    if isinstance(stage, AllpassChain):
        return Shape("chain", 1, 1, 2 * len(stage.sections))
    if isinstance(stage, AllpassPair):
        return Shape("sections", up, down, 2 * sum(map(len, stage.branches)))
    if isinstance(stage, Sos):
        return Shape("sections", up, down, 2 * len(stage.sos))
    if isinstance(stage, Mixer):
        return Shape("mixer", 1, 1, 0)
    raise TypeError(f"stage must be of a kind whose cost is known, got a {type(stage).__name__}")


def chain_time(stages: Sequence[Stage], share: float = 1) -> float:
    """Nanoseconds for each sample of a signal. The chain's higher rate is `share` of its rate."""
    total = 0.0
    for stage, (rate, first, last) in zip(stages, _places(stages, share), strict=True):
        if isinstance(stage, Network):
            for weights, inner in stage.nodes:
                total += chain_time(inner, rate) + PASS * rate * np.count_nonzero(weights)
        else:
            total += stage_time(shape_of(stage), rate, first, last)
    return float(total)


def placed(stages: Sequence[Stage]) -> Iterator[tuple[Shape, float, bool, bool]]:
    """The arguments of `stage_time` for each stage of a chain."""
    for stage, place in zip(stages, _places(stages, 1), strict=True):
        yield shape_of(stage), *place


def _places(stages: Sequence[Stage], share: float) -> Iterator[tuple[float, bool, bool]]:
    share /= max(float(math.prod(stage.ratio for stage in stages)), 1)
    for index, stage in enumerate(stages):
        yield share, index == 0, index == len(stages) - 1
        share *= float(stage.ratio)


def stage_time(shape: Shape, share: float = 1, first: bool = True, last: bool = True) -> float:
    """A stage's part of `chain_time`. `share` is its input rate over the chain's higher rate."""
    if shape.kind == "chain":
        return share * (_CHAIN + _CHAIN_COEFFICIENT * shape.length)
    method, amounts = terms(shape, share, first, last)
    constants = NANOSECONDS[method]
    return sum(constant * amounts[name] for name, constant in constants.items())


def terms(shape: Shape, share: float, first: bool, last: bool) -> tuple[str, dict[str, float]]:
    """The method that runs a stage, and how much of each term one sample of the chain takes."""
    outputs = share * shape.up / shape.down
    # A stage is called whenever a buffer between it and a neighbour is full.
    calls = max(1 / CALL, 0 if first else share / _LINK, 0 if last else outputs / _LINK)
    amounts = {"call": calls, "input": share, "output": outputs}
    if shape.kind == "mixer":
        return "mixer", amounts
    if shape.kind == "farrow":
        vectors = math.ceil(shape.length / 8)
        work = outputs * vectors
        table = 32 * vectors * (shape.degree + 1) * shape.pieces
        amounts["vector"] = work
        # Loads miss once the table fills about 3/4 of the 32 KB level 1 or 512 KB level 2 cache.
        amounts["miss"] = work * (shape.degree + 1) * max(0, 1 - 24_000 / table)
        amounts["far miss"] = work * (shape.degree + 1) * max(0, 1 - 400_000 / table)
        if shape.degree == 1 and vectors <= 6:
            return "short farrow", amounts
        return "farrow", amounts | {"power": work * shape.degree}
    if shape.kind == "allpass":
        branches = shape.up * shape.down
        depth = math.ceil(shape.length / branches) * share / shape.down
        method = "allpass" if branches == 2 else "wide allpass"
        return method, amounts | {"section": depth * math.ceil(branches / _PER_VECTOR)}
    if shape.kind == "sections":
        return "sections", amounts | {"section": share * shape.up * shape.length / 2}

    depth = math.ceil(shape.length / shape.up)
    best = min(_direct_methods(shape, depth), key=lambda option: option.cycles)
    for fast in _karatsuba(shape):
        if fast.cycles < best.cycles and outputs / calls > 2 * fast.block_size:
            best = fast
    for fft in _fft(shape, depth) if best.cycles > 4 else ():
        # A call with few outputs is not worth a whole block of the FFT.
        worth_a_block = outputs / calls * best.cycles > fft.cycles * fft.block_size
        if _FFT_HANDICAP * fft.cycles < best.cycles and worth_a_block:
            best = fft
    amounts |= {name: amount * outputs for name, amount in best.amounts.items()}
    # Each call also has outputs that fill no block ("ragged"), inputs that are copied to join it
    # to the last call ("seam"), and a history to keep.
    amounts["ragged"] = min(outputs, calls * best.block_size) * best.cycles
    tile = best.block_size * shape.down / shape.up
    copied = tile if shape.up > 1 or best.name == "fft" or tile <= max(512, 4 * depth) else 0
    amounts["seam"] = min(share, calls * (depth + copied))
    amounts["history"] = min(share, calls * (max(depth, 1024) + depth))
    return best.name, amounts


class _FirMethod(NamedTuple):
    """A way to run a FIR stage. The functions below give one, or none if it does not apply."""

    cycles: float  # For each output.
    name: str
    block_size: int  # The outputs that it makes at once.
    amounts: dict[str, float]  # Of each term, for each output.


def fir_cycles(shape: Shape) -> dict[str, float]:
    """The cycles for each output by which C++ picks among the methods for a FIR stage."""
    depth = math.ceil(shape.length / shape.up)
    methods = [*_direct_methods(shape, depth), *_karatsuba(shape)]
    cycles = {each.name.split()[-1]: each.cycles for each in methods}
    return cycles | {fft.name: _FFT_HANDICAP * fft.cycles for fft in _fft(shape, depth)}


def _direct_methods(shape: Shape, depth: int) -> list[_FirMethod]:
    vectors = math.ceil(depth / _PER_VECTOR)
    dot = 0.85 * vectors + (1.5 if shape.up == 1 else 3.5)
    options = [_FirMethod(dot, "dot", 8, {"vector": vectors})]
    if shape.up > 1:
        # Each phase strides through 64 periods, which may outgrow the cache or crowd its sets.
        misses = {"miss": vectors * (shape.down > 48), "crowded": vectors * (shape.down % 64 == 0)}
        options = [_FirMethod(dot, "phased dot", 8 * shape.up, {"vector": vectors, **misses})]
    return [*options, *_columns(shape), *_band(shape, depth), *_rows(shape, depth)]


def _columns(shape: Shape) -> list[_FirMethod]:
    if shape.up > 1 or shape.length > 2**12 * _PER_VECTOR:
        return []
    best: list[_FirMethod] = []
    for turns in (1, 2, 4):
        row = turns * shape.down
        aligned = row % _PER_VECTOR == 0
        length = shape.length + (_PER_VECTOR // 2 if aligned else 0)
        vectors, runs = (
            length // (rows * row) * math.ceil(row / _PER_VECTOR)
            + math.ceil(min(length % (rows * row), row) / _PER_VECTOR)
            for rows in (1, 3)
        )
        cycles = 3 + shape.down / 15 + 0.49 * vectors + (0.27 if aligned else 0.42) * runs
        if not best or (row <= 256 and cycles < 0.96 * best[0].cycles):
            amounts = {"vector": vectors, "run": runs, "unaligned run": runs * (not aligned)}
            amounts["split line"] = runs * (shape.down % 8 > 0)  # Only AVX-512 minds that.
            best = [
                _FirMethod(cycles, "columns", 12 * turns, {k: float(v) for k, v in amounts.items()})
            ]
    return best


def _band(shape: Shape, depth: int) -> list[_FirMethod]:
    period = shape.up
    while 16 * (-period % _PER_VECTOR) > period:
        period += shape.up
    groups = math.ceil(period / _PER_VECTOR)
    window = depth + (_PER_VECTOR - 1) * shape.down / shape.up
    table = 8 * groups * window
    if table > 2**21 or window > 2**12:
        return []
    crowded = period * shape.down // shape.up % 512 == 0
    cycles = ((1.5 if crowded else 0.8 if table > 2**16 else 0.58) * window + 2.5) * groups / period
    work = window * groups / period
    amounts = {"vector": work, "miss": work * (table > 2**16), "crowded": work * crowded}
    return [_FirMethod(cycles, "band", 12 * period, amounts)]


def _rows(shape: Shape, depth: int) -> list[_FirMethod]:
    up, down = shape.up, shape.down
    used = (shape.length - 1) // shape.stretch + 1
    used = min(used // 2 + 2, used) if shape.kind == "halfband" else used
    if max(up, down) > 64 or used > 4096:
        return []
    # Symmetric phases are folded, and taps a vector apart in one row share their loads.
    symmetric_phases = 2 if up % 2 == 0 and shape.length % 2 else 1
    folded = min(1, symmetric_phases / up) if shape.symmetric else 0
    run = depth / down / _PER_VECTOR if _PER_VECTOR % shape.stretch == 0 else 1
    taps = used * (1 - folded) * _per_tap(run, 0.8, 0.55)
    taps += used * folded / 2 * _per_tap(run / 2 if down <= 2 else run, 1.6, 0.48)
    tile = 32 * math.ceil(64 / (up + down))
    split = down * (1 + depth / down / tile) if down > 1 else 0
    cycles = 2 * up + taps + (3.4 if down > 32 else 2.7 if down > 2 else 2.0) * split
    join = up if up > 1 else 0
    cycles += (2.5 if up > 3 else 1.6) * join
    amounts = {"tap": taps, "split": split, "wide split": split * (down > 2)}
    amounts |= {"join": join, "wide join": join * (up > 3)}
    outputs = up * _PER_VECTOR
    return [
        _FirMethod(cycles / outputs, "rows", 32 * up, {k: v / outputs for k, v in amounts.items()})
    ]


def _per_tap(run: float, first: float, further: float) -> float:
    """Cycles for each tap of a run that is cut into parts of up to three."""
    run = max(run, 1)
    parts = 1 if run <= 3 else (run + 1) / 3
    return further + (first - further) * parts / run


def _karatsuba(shape: Shape) -> list[_FirMethod]:
    if shape.up > 1 or shape.down == 1 or not 12 * shape.down < shape.length <= 2**14:
        return []
    options = (_karatsuba_columns(shape, group) for group in (1, 2, 4))
    return [min(options, key=lambda option: option.cycles)]


def _karatsuba_columns(shape: Shape, group: int) -> _FirMethod:
    """Karatsuba's algorithm on columns of `group` samples."""
    columns, segments = math.ceil(shape.down / group), _PER_VECTOR // group
    blocks, rest = divmod(shape.length, 4 * shape.down)
    # The rest gives some columns one more block, unless spare lanes can take it.
    deeper = 0 if rest <= -shape.down % group else min(math.ceil(rest / group), columns)
    parts = [(columns, 4)] if blocks < 4 else [(deeper, blocks + 1), (columns - deeper, blocks)]
    vectors = loads = passes = 0
    for count, taps in parts:
        runs = math.ceil(taps / 7) if count else 0
        vectors += count * taps
        loads += runs * (count + (count % 2 if group == 1 else 0))
        passes += runs * max(math.ceil((count - 1) / 4), 1)
    load = 1 + (0.15 + 0.52 * min(shape.down / 32, 1)) * (segments - 1) / 1.14
    shared = {"vector": vectors, "load": load * loads, "pass": passes, "post-addition": 1}
    cycles = (1.24 * vectors + 1.14 * load * loads + 1.3 * passes + 2) / segments
    cycles = _KARATSUBA_HANDICAP * (cycles + 0.114 * shape.down)
    amounts = {name: amount / segments for name, amount in shared.items()}
    return _FirMethod(cycles, "karatsuba", 32 * segments, amounts)


def _fft(shape: Shape, depth: int) -> list[_FirMethod]:
    up, down = shape.up, shape.down
    overlap = ((up - 1) * down // up + depth - 1) // down
    best: list[_FirMethod] = []
    for bits in range(max(6, overlap.bit_length()), 24 - (up * down - 1).bit_length()):
        points = 2**bits
        waste = points / (points - overlap) / up
        each = 1.8 + 0.28 * (bits - 6) + 0.4 * (bits > 11) + 50 / points
        each += 0.2 * (points * (up + down) > 2**13)
        transforms = (up + down) * each * waste
        products = up * down * (0.8 if points * up * down > 2**17 else 0.5) * waste
        if not best or transforms + products < 0.93 * best[0].cycles:
            amounts = {"transform": transforms, "product": products}
            best = [_FirMethod(transforms + products, "fft", (points - overlap) * up, amounts)]
        elif points > 16 * overlap:
            break
    return best
