"""Turns the stages of a plan into the descriptions that C++ takes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import singledispatch
from typing import Any

import numpy as np

from ._extension import native
from .design import (
    Allpass,
    AllpassBank,
    AllpassChain,
    AllpassPair,
    Bank,
    Cic,
    ComplementaryPair,
    Farrow,
    Fir,
    FirBank,
    FractionalDelay,
    Mixer,
    Network,
    Sos,
    Stage,
)
from .design._base import checks
from .design._planner.tuner import Route
from .design._plans.plan import Plan
from .design._stages.network import Node

PlanLike = Plan | Stage | Iterable[Stage]


def needs_precision(attenuation: float) -> bool:
    """Whether sums in float32, whose spurs reach about -136 dB, could spoil this attenuation."""
    return attenuation > 130


def specs(plan: Plan, quantum: float = 0, structs: Any = native) -> list[Any]:
    """The plan in C++ form. A `quantum` says that each input is a 16-bit integer times that.

    A CIC stage that comes first can then sum its inputs exactly. `structs` has a constructor for
    each C++ struct.
    """
    precise = plan.specification is not None and needs_precision(plan.specification.attenuation)
    result = [spec(stage, structs, precise) for stage in plan.stages]
    if quantum and plan.stages and isinstance(plan.stages[0], Cic):
        result[0] = _cic(plan.stages[0], structs, quantum=quantum)
    return result


def bank_spec(bank: Bank) -> Any:
    """A two-channel bank in C++ form."""
    if isinstance(bank, FirBank):
        return native.fir_bank(bank.analysis, bank.synthesis, bank.offset)
    if isinstance(bank, AllpassBank):
        return native.allpass_bank(bank.branches)
    name = bank if isinstance(bank, str) else "db4"
    raise TypeError(
        f"bank must be such as design.orthogonal_bank() or design.wavelet({checks.show(name)}), "
        f"got {checks.show(bank)}"
    )


def pair_spec(pair: ComplementaryPair) -> Any:
    """A complementary pair in C++ form."""
    if not isinstance(pair, ComplementaryPair):
        raise TypeError(f"pair must be from design.complementary_pair, got {checks.show(pair)}")
    return native.crossover_spec(_nodes(pair.nodes, native), pair.delays)


def _nodes(nodes: Iterable[Node], structs: Any, precise: bool = False) -> list[Any]:
    return [
        structs.network_node(node.weights, [spec(stage, structs, precise) for stage in node.stages])
        for node in nodes
    ]


@singledispatch
def spec(stage: Stage, structs: Any = native, precise: bool = False) -> Any:
    """One stage in C++ form."""
    raise TypeError(f"plan must hold stages from multirate.design, got a {type(stage).__name__}")


def _factors(stage: Stage) -> tuple[int, int]:
    return stage.interpolation, stage.decimation


@spec.register
def _fir(stage: Fir, structs: Any = native, precise: bool = False) -> Any:
    return structs.fir_spec(
        stage.taps.astype(np.complex64), *_factors(stage), stage.offset, precise
    )


@spec.register
def _mixer(stage: Mixer, structs: Any = native, precise: bool = False) -> Any:
    return structs.mixer_spec(stage.frequency, stage.phase)


@spec.register
def _allpass(stage: Allpass, structs: Any = native, precise: bool = False) -> Any:
    return structs.allpass_spec(stage.branches, *_factors(stage))


@spec.register
def _allpass_chain(stage: AllpassChain, structs: Any = native, precise: bool = False) -> Any:
    return structs.allpass_chain_spec(stage.sections, stage.stretch)


@spec.register
def _network(stage: Network, structs: Any = native, precise: bool = False) -> Any:
    return structs.network_spec(_nodes(stage.nodes, structs, precise), stage.delay)


@spec.register
def _allpass_pair(stage: AllpassPair, structs: Any = native, precise: bool = False) -> Any:
    def biquads(branch: Iterable[tuple[float, ...]]) -> list[Any]:
        """Allpass sections as (b0, b1, b2, a1, a2). The first one carries the stage's gain."""
        found = [(s[0], 1, 0, s[0], 0) if len(s) == 1 else (s[1], s[0], 1, *s) for s in branch]
        first, *rest = found or [(1, 0, 0, 0, 0)]
        scaled = (*(b * stage.interpolation / 2 for b in first[:3]), *first[3:])
        return [structs.biquad(*row) for row in (scaled, *rest)]

    return structs.sos_spec([*map(biquads, stage.branches)], *_factors(stage), stage.delay)


@spec.register
def _sos(stage: Sos, structs: Any = native, precise: bool = False) -> Any:
    rows = [structs.biquad(*row[:3], *row[4:]) for row in stage.sos]
    return structs.sos_spec([rows], *_factors(stage), stage.delay)


@spec.register
def _cic(stage: Cic, structs: Any = native, precise: bool = False, quantum: float = 0) -> Any:
    return structs.cic_spec(stage.order, stage.differential_delay, *_factors(stage), quantum)


def _kernel(stage: Farrow | FractionalDelay, structs: Any) -> Any:
    return structs.polynomial_kernel(stage.coefficients.astype(np.float32))


@spec.register
def _farrow(stage: Farrow, structs: Any = native, precise: bool = False) -> Any:
    return structs.farrow_spec(_kernel(stage, structs), *_factors(stage), stage.offset)


@spec.register
def _fractional_delay(stage: FractionalDelay, structs: Any = native, precise: bool = False) -> Any:
    return structs.delay_spec(_kernel(stage, structs), stage.delay, stage.max_delay)


def tuner_filters(routes: Mapping[int, Route]) -> Any:
    """The routes of a multi-tuner's channels, by their numbers, with equal ones joined."""
    # Equal routes are one object, and comparing their taps would take long.
    shared: dict[int, tuple[Route, list[int]]] = {}
    for channel, route in routes.items():
        shared.setdefault(id(route), (route, []))[1].append(channel)
    banks = list(dict.fromkeys(route.bank for route, _ in shared.values() if route.bank))
    return native.tuner_filters(
        [native.dft_bank(b.bins, b.prototype.decimation, list(b.prototype)) for b in banks],
        [
            native.tuner_chain(banks.index(bank) if bank else -1, specs(plan), channels)
            for (bank, plan), channels in shared.values()
        ],
    )
