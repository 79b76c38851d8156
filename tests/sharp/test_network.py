"""The descriptions of networks and allpass chains, against the stages that run."""

import math
import pickle

import numpy as np
import pytest
from gnuradio import multirate
from gnuradio.multirate import Plan, design

from support.tones import line_levels

DOWN, UP = design.halfband(length=11), design.halfband(length=15, interpolate=True)
LATE = design.Fir([0] * 12 + [1])
COMPLEMENT = design.Network([([1], [DOWN, UP]), ([1], [LATE]), ([0, -1, 1], [])])
THIRDS = [design.Fir([0.3, 0.4, 0.3], 1, 3), COMPLEMENT, design.Fir([1, 2, 1.5, 0.2], 3)]
NETWORKS = {
    "complement": COMPLEMENT,
    "nested": design.Network([([1], THIRDS), ([0.3, 0.7], [design.AllpassChain([0.4], 3)])]),
    "mirrored": design.Network([([1], [design.Mixer(0.5), DOWN, UP, design.Mixer(0.5, 0.5)])]),
    "rational": design.Network(
        [([1], [design.Fir([1, 0.5, 0.25], 2, 3), design.Fir([0.5, 1, 1, 0.1], 3, 2)])]
    ),
    "complex": design.Network([([1], [design.Fir([0.5, 0.5j], 1, 2), UP]), ([0.5, 0.5], [])]),
}


@pytest.mark.parametrize("name", NETWORKS)
def test_response_and_measure_agree_with_tones(name):
    network, bins = NETWORKS[name], 600
    tones = np.arange(-bins // 2, bins // 2, 1 if name == "complex" else 2)
    levels = np.array([line_levels(Plan([network]), tone, bins, 300) for tone in tones])
    own = levels[np.arange(len(tones)), tones]
    np.testing.assert_allclose(np.abs(network.response(tones, bins)), own, atol=2e-6)

    # With no stopband below half the rate, only aliases are unwanted.
    levels[np.arange(len(tones)), tones] = 0
    measured, passed = Plan([network]).measure(0.4), own[np.abs(tones) <= 0.4 * bins]
    assert measured.gain - measured.attenuation == pytest.approx(
        20 * math.log10(levels.max()), abs=0.01
    )
    assert measured.gain == pytest.approx(
        20 * math.log10(np.clip(1, *sorted([passed.min(), passed.max()]))), abs=0.01
    )


def test_an_alias_inside_a_network_limits_the_attenuation():
    """The response alone, with both filters in it, would claim twice the dB."""
    down, up = design.halfband(0.2, 40), design.halfband(0.2, 90, interpolate=True)
    kernel = design.lowpass(0.3, 0.4, 120)
    network = design.Network([([1], [down, kernel, up])])
    assert np.abs(network.response(np.linspace(0.2, 1, 999))).max() < 10 ** (-119 / 20)
    alone = design.measure(down, 0.2, 0.8).attenuation
    assert Plan([network]).measure(0.075, 0.1).attenuation == pytest.approx(alone, abs=0.1)


def test_a_network_that_aliases_is_not_measured_as_if_it_did_not():
    with pytest.raises(ValueError, match="plan of ratio 1"):
        Plan([COMPLEMENT, DOWN]).measure()
    plain = design.Network([([0.5], [design.Fir([1, 1])])])
    assert Plan([plain, DOWN]).measure().ripple == pytest.approx(
        Plan([design.Fir([0.5, 0.5]), DOWN]).measure().ripple
    )


def test_figures_and_names():
    assert (COMPLEMENT.delay, COMPLEMENT.multiplies) == (12, 7 / 2 + 8 / 2)
    assert NETWORKS["nested"].multiplies == pytest.approx(1 + 7.5 / 3 + 1 + 2 + 1)
    assert str(COMPLEMENT) == "network of 1/2 FIR, 11 taps > 2/1 FIR, 15 taps | delay of 12"
    assert str(design.AllpassChain([0.5, (0.1, 0.2)], 4)) == "allpass, order 3, stretched by 4"
    for network in NETWORKS.values():
        assert pickle.loads(pickle.dumps(network)) == design.Network(network.nodes) == network


def test_complex_taps_inside_make_a_real_stream_complex():
    types = {name: multirate.Stream(network, float).dtype for name, network in NETWORKS.items()}
    assert {name for name, dtype in types.items() if dtype == np.complex64} == {"complex"}


@pytest.mark.parametrize(
    "nodes",
    [
        None,
        [],
        [([1], [])] * 257,
        [[1]],
        [([], [])],
        [([1, 1], [])],
        [([np.nan], [])],
        [([1j], [])],
        [([1], [1, 2, 1])],
        [([1], [DOWN])],
        [([1], [design.Fir([1, 1], offset=1)])],
        [([1], [design.FractionalDelay([[[0, 1], [1, -1]]], 2.25, 10)])],
    ],
)
def test_bad_nodes_get_one_line(nodes):
    with pytest.raises((ValueError, TypeError), match=r"^nodes.* must .*, got [^\n]+$"):
        design.Network(nodes)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("sections", v) for v in (0.5, [1], [(0, 0, 0)], [0] * 65)),
        ("stretch", 0),
        ("stretch", 1.5),
    ],
)
def test_a_bad_allpass_chain_gets_one_line(name, value):
    with pytest.raises((ValueError, TypeError), match=f"^{name}.* must .*, got [^\n]+$"):
        design.AllpassChain(**{"sections": [0.5], name: value})
