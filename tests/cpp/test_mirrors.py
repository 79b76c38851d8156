"""Where the planner mirrors a choice that C++ makes, the two agree."""

import math

import numpy as np
import pytest
from gnuradio import multirate
from gnuradio.multirate import design
from gnuradio.multirate.design._verification import cost_model

from support import ROOT, log_uniform, succeed


def ask(question, stages):
    lines = [f"{question} {s.interpolation} {s.decimation} {len(s)}\n" for s in stages]
    return succeed(ROOT / "build/tests/cpp/multirate_probe", input="".join(lines)).split()


def test_the_cost_model_picks_the_kernels_method(rng):
    stages = []
    for _ in range(300):
        up, down = (log_uniform(rng, 60) if rng.random() < 0.6 else 1 for _ in range(2))
        up, down = up // math.gcd(up, down), down // math.gcd(up, down)
        length = max(up, down) * (1 + log_uniform(rng, 150)) + int(rng.integers(2))
        stages.append(design.Fir(np.hamming(length), up, down))
    chosen = ask("method", stages)
    assert set(chosen) == {"dot", "columns", "band", "rows", "karatsuba", "fft"}
    for stage, method in zip(stages, chosen, strict=True):
        cycles = cost_model.fir_cycles(cost_model.shape_of(stage))
        best = min(cycles, key=cycles.get)
        # For one method the model only estimates what C++ counts tap by tap.
        slack = 1.25 if "rows" in (method, best) else 1
        assert cycles[method] <= slack * cycles[best], (stage, cycles)


@pytest.mark.parametrize("attenuation", [60, 80, 110])
def test_a_downconverter_moves_the_first_filter_that_was_planned_for_it(attenuation):
    ratios = [9, 10, 13, 16, 25, 128 / 3, 50, 54.4, 800]
    blocks = [
        multirate.downconverter_cc(r * 48e3, 48e3, 0, attenuation=attenuation) for r in ratios
    ]
    assert ask("moved", [block.plan().stages[0] for block in blocks]) == ["yes"] * len(ratios)
