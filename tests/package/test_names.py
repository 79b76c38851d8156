"""One concept has one name, default and place throughout the public API."""

import inspect
import re

import numpy as np
import pmt
import pytest
from gnuradio import gr, multirate
from gnuradio.multirate import design
from gnuradio.multirate.design._base.spectrum import Spectrum

from support import flow

PLAN = "in_rate out_rate passband stopband attenuation ripple phase objective"
# Each family's positional arguments, and values for those that have no default. All other
# arguments are keywords, so that more can be added.
FAMILIES = {
    "fir_decimator": ("decimation taps", 4),
    "fir_interpolator": ("interpolation taps", 4),
    "rational_resampler": ("interpolation decimation taps fractional_bw", 3, 2),
    "iir_halfband_decimator": ("decimation fractional_bw attenuation phase", 4),
    "iir_halfband_interpolator": ("interpolation fractional_bw attenuation phase", 4),
    "cic_decimator": ("decimation order", 4),
    "cic_interpolator": ("interpolation order", 4),
    "two_channel_analysis": ("bank", design.daubechies_bank()),
    "two_channel_synthesis": ("bank", design.daubechies_bank()),
    **{
        f"{shape}_{direction}": ("bank levels", design.daubechies_bank(), 2)
        for shape in ("octave", "tree")
        for direction in ("analysis", "synthesis")
    },
    "resampler": (PLAN, 4, 1),
    "cascade": ("plan", []),
    "analytic": ("fractional_bw attenuation phase",),
    "arbitrary_resampler": ("rate fractional_bw attenuation", 0.7),
    "fractional_delay": ("delay", 0.5),
    "channelizer": ("channels taps oversample_rate select", 4),
    "synthesizer": ("channels taps oversample_rate select", 4),
    "downconverter": ("in_rate out_rate center", 4, 1, 0),
    "upconverter": ("in_rate out_rate center", 1, 4, 0),
    "multi_tuner": ("in_rate channels", 4, [(0, 1)]),
    "crossover": ("pair", design.complementary_pair(0.5, 0.2)),
}
CALLABLES = {
    name: value
    for module in (multirate, design)
    for name in module.__all__
    if callable(value := getattr(module, name))
}
BLOCKS = {name: value for name, value in CALLABLES.items() if hasattr(value, "to_basic_block")}
SPECIFIED = [name for name, block in BLOCKS.items() if hasattr(block, "set_specification")]

DEFAULTS = {
    "fractional_bw": 0.4,
    "attenuation": 80,
    "ripple": 0.1,
    "objective": "speed",
    "rate_tolerance": 0,
    "alias_free": False,
    "fs": 2,
    "quality": None,
    "padtype": "constant",
    "cval": None,
    "select": None,
    "offset": 0,
    "axis": 0,
    "flush": False,
    "length_tag": None,
    "in_format": None,
    "bursts": False,
    "max_wait": None,
    "vlen": 1,
}
KEYWORDS = {"rate_tolerance", "alias_free", "axis", "shape", "flush", "length_tag", "in_format"}
KEYWORDS |= {"bursts", "max_wait", "vlen", "quality", "padtype", "cval"}
ORDERS = [
    [*PLAN.replace("objective", "").split(), "rate_tolerance"],
    ["ripple", "objective", "rate_tolerance"],
    ["interpolation", "decimation"],
    ["fractional_bw", "attenuation", "ripple", "alias_free"],
    ["flush", "length_tag", "in_format", "bursts", "max_wait"],
]
BAD = {"fractional_bw": 0.6, "attenuation": 141, "ripple": 1e-07, "phase": "zero", "flush": "yes"}
METHODS = {
    *("process", "delay", "plan", "set_sample_rate", "set_specification"),
    *("interpolation", "decimation", "offset", "frequencies", "band_delays", "decimations"),
    *("taps", "select", "rate", "center", "pair", "bank"),
    *("set_taps", "set_select", "set_rate", "set_center", "set_pair", "set_plan", "set_delay"),
    *("set_channels", "set_crossover"),
    *("max_wait", "set_max_wait", "request_setting", "apply_requests"),
}


def parameters(name):
    return inspect.signature(CALLABLES[name]).parameters


def positional(name):
    return [key for key, each in parameters(name).items() if each.kind != each.KEYWORD_ONLY]


def family(name):
    return FAMILIES[name.rpartition("_")[0]]


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


@pytest.mark.parametrize("module", [multirate, design])
def test_a_module_shows_only_what_it_lists(module):
    assert public(module) - {"cli", "compat"} == set(module.__all__)


@pytest.mark.parametrize("name", BLOCKS)
def test_a_block_has_its_leading_arguments_and_no_stray_names(name):
    leading, *values = family(name)
    assert positional(name) == leading.split()
    assert "taps" not in parameters(name) or parameters(name)["taps"].default == ()
    assert public(BLOCKS[name](*values)) - public(gr.gr_python.block) <= METHODS


@pytest.mark.parametrize("name", sorted(CALLABLES.keys() - {"Measurement"}))  # That is a result.
def test_an_argument_has_one_default_kind_and_place(name):
    own = parameters(name)
    for key in own.keys() & DEFAULTS.keys():
        # Where a size can be asked for instead, an attenuation is optional.
        allowed = [DEFAULTS[key], own[key].empty] + [None] * (key == "attenuation")
        # Where a quality can be named, that supplies the levels.
        if "quality" in own and key in ("attenuation", "ripple"):
            allowed = [None]
        # A kernel of a few taps cannot reach the usual edge.
        assert own[key].default in allowed or (name, key) == ("minimax_farrow", "fractional_bw")
    assert not KEYWORDS & set(positional(name))
    for order in ORDERS:
        assert [key for key in own if key in order] == [key for key in order if key in own]


@pytest.mark.parametrize("name", ["downconverter_cc", "upconverter_cc"])
def test_a_tuner_takes_the_arguments_of_plan_at_the_quality_of_radio(name):
    radio = {"attenuation": 80, "ripple": 0.1}
    for key, wanted in parameters("plan").items():
        assert key == "quality" or parameters(name)[key].default == radio.get(key, wanted.default)


@pytest.mark.parametrize("name", ["Specification", "resample", "resampler_cc"])
def test_whatever_plans_takes_the_arguments_of_plan(name):
    for key, wanted in parameters("plan").items():
        assert parameters(name)[key].default == wanted.default


@pytest.mark.parametrize("name", BLOCKS)
def test_a_block_that_designs_can_design_again(name):
    assert (name in SPECIFIED) == ("attenuation" in parameters(name))


@pytest.mark.parametrize("name", SPECIFIED)
def test_set_specification_follows_the_constructor(name):
    leading, *values = family(name)
    block, own = BLOCKS[name](*values), parameters(name)
    keys = block._changeable
    assert list(keys) == [key for key in own if key in keys]

    def filters():
        return block.taps() if hasattr(block, "taps") else block.plan()

    first = filters()
    given = dict(zip(leading.split(), values, strict=False))
    arguments = [given.get(key, own[key].default) for key in keys]
    block.set_specification(*arguments)
    block.set_specification(**dict(zip(keys, arguments, strict=True)))
    block.set_specification()
    for more, keywords in [([0], {}), ([], {"flush": True}), ([], {keys[0]: 1})]:
        with pytest.raises(TypeError, match=f"must be among {keys[0]}, "):
            block.set_specification(*arguments, *more, **keywords)
    assert filters() == first


@pytest.mark.parametrize(
    ("name", "key"), [(name, key) for name in BLOCKS for key in BAD if key in parameters(name)]
)
def test_a_bad_value_is_named_even_where_it_would_go_unused(name, key):
    own = {each: [0.5] for each in ("taps", "coefficients") if each in parameters(name)}
    if key == "attenuation" and "compensate" in parameters(name):
        own = {"compensate": True}
    with pytest.raises((ValueError, TypeError), match=f"^{key} must be .*, got {BAD[key]!r}$"):
        BLOCKS[name](*family(name)[1:], **own, **{key: BAD[key]})


@pytest.mark.parametrize(
    ("name", "port", "value"),
    [
        ("fir_decimator_ccf", "taps", np.float32([1, 2])),
        ("arbitrary_resampler_cc", "rate", 0.75),
        ("downconverter_cc", "freq", 0.5),
    ],
)
def test_set_specification_keeps_what_a_message_has_set(name, port, value):
    block = BLOCKS[name](*family(name)[1:])
    read = getattr(block, "center" if port == "freq" else port)
    with flow.Live(block, np.complex64):
        block._post(pmt.intern(port), pmt.to_pmt(value))
        flow.wait_until(lambda: np.array_equal(read(), value))
        block.set_specification(attenuation=60)
        assert np.array_equal(read(), value)


def test_a_sharp_filter_has_its_leading_arguments():
    assert positional("sharp_filter")[:6] == [
        "passband",
        "stopband",
        "attenuation",
        "ripple",
        "fs",
        "objective",
    ]


def test_bands_must_be_a_list():
    with pytest.raises(TypeError, match=r"^bands must"):
        multirate.synthesize(4, design.daubechies_bank())


@pytest.mark.parametrize(
    ("call", "cure"),
    [
        (lambda: design.lowpass(1000, 1100), "fs=$"),
        (lambda: design.lowpass(1000, 30_000, fs=48_000), "got 30000$"),
        (lambda: design.sharp_filter(1000, 1100), "fs=$"),
        (lambda: design.sharp_filter((300, 3400), (280, 3420)), "fs=$"),
        (lambda: design.complementary_pair(2000, 500), "fs=$"),
        (lambda: design.emqf(1000, 1100), "fs=$"),
        (lambda: design.orthogonal_bank(10_000), "fs=$"),
        (lambda: design.iir_bank(10_000), "fs=$"),
        (lambda: design.measure([1, 1], 1000, 1100), "fs=$"),
        (lambda: multirate.downconverter_cc(2.4e6, 48e3, 145.8e6), "an offset"),
        (lambda: multirate.multi_tuner_cc(2.4e6, [(145.8e6, 48e3)]), "an offset"),
        (lambda: multirate.multi_tuner_cc(2.4e6, [1e5, 2e5]), r"\(center, out_rate\)"),
        (lambda: multirate.octave_analysis_ff("sym5", 3), r"design.wavelet\('sym5'\)"),
    ],
)
def test_a_common_mistake_names_its_cure(call, cure):
    with pytest.raises((ValueError, TypeError), match=cure):
        call()


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        (
            "iir_halfband_decimator_cc",
            {"fractional_bw": 0.49, "attenuation": 60, "phase": "near_linear", "alias_free": True},
        ),
        ("arbitrary_resampler_cc", {"fractional_bw": 0.4999999}),
        ("fractional_delay_cc", {"fractional_bw": 0.4999999}),
        ("fir_decimator_ccf", {"fractional_bw": 0.4999999}),
        ("channelizer_ccf", {"fractional_bw": 0.4999999, "oversample_rate": 2}),
        ("multi_tuner_cc", {"channels": [(0, 1, 0.4999999)]}),
    ],
)
def test_a_refusal_names_the_users_arguments_and_no_others(name, keywords):
    leading, *values = family(name)
    with pytest.raises(ValueError, match="|".join(keywords)) as caught:
        BLOCKS[name](**dict(zip(leading.split(), values, strict=False)) | keywords)
    others = {"method", "passband", "stopband", "transition", "branches", "ripple"}
    assert not set(re.findall(r"\w+", str(caught.value))) & others - parameters(name).keys()
    for value in re.findall(r"got ([\d.e-]+)", str(caught.value)):
        assert float(value) in keywords.values()


@pytest.mark.parametrize("name", SPECIFIED)
def test_an_equal_block_designs_nothing(name, monkeypatch):
    keywords = {"compensate": True} if name.startswith("cic") else {}
    first = BLOCKS[name](*family(name)[1:], **keywords)
    # Every design measures its result with one of these.
    monkeypatch.setattr(Spectrum, "__init__", None)
    monkeypatch.setattr(design.Stage, "response", None)
    assert BLOCKS[name](*family(name)[1:], **keywords).delay() == first.delay()


@pytest.mark.parametrize("name", BLOCKS)
def test_help_explains_the_common_keywords(name):
    block = getattr(multirate, name)
    for keyword in {"flush", "length_tag", "in_format", "bursts", "sample_rate", "max_wait"} & set(
        parameters(name)
    ):
        assert f"\n`{keyword}" in block.__doc__
