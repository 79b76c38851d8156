"""The blocks that have a setting which messages change, and a record of what was asked of them."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pmt
from gnuradio import multirate

from support import flow

RATE = 96e3


@dataclass
class Kind:
    """`make` takes the main setting and keywords. `read` gives that setting back."""

    name: str
    make: Callable
    port: str
    setter: str
    draw: Callable
    read: Callable
    second: str | None = "attenuation"  # a setting that needs a new design
    wrap: Callable = pmt.to_pmt  # a value as a message

    def set(self, block, value, **when):
        getattr(block, self.setter)(*[1] * (self.name == "multi_tuner"), value, **when)

    def message(self, value, at=None):
        if at is None:
            return pmt.cons(pmt.intern("any key"), self.wrap(value))
        order = pmt.dict_add(pmt.make_dict(), pmt.intern(self.port), self.wrap(value))
        return pmt.dict_add(order, pmt.intern("offset"), pmt.from_uint64(at))


def draw_taps(rng):
    half = rng.integers(-8, 9, 12) / 8
    return [*half, 1.0, *half[::-1]]


def draw_center(rng):
    return float(rng.integers(-400, 400))


def with_taps(name, make):
    return Kind(name, make, "taps", "set_taps", draw_taps, lambda block: block.taps(), None)


def tuning(name, make):
    return Kind(name, make, "freq", "set_center", draw_center, lambda block: block.center())


FIRS = [
    with_taps("decimator", lambda taps, **more: multirate.fir_decimator_ccf(3, taps, **more)),
    with_taps("interpolator", lambda taps, **more: multirate.fir_interpolator_ccf(3, taps, **more)),
    with_taps(
        "rational", lambda taps, **more: multirate.rational_resampler_ccf(3, 5, taps, **more)
    ),
]
BANKS = [
    with_taps("channelizer", lambda taps: multirate.channelizer_ccf(3, taps, select=[0])),
    with_taps("synthesizer", lambda taps: multirate.synthesizer_ccf(3, taps, select=[0])),
]
TUNERS = [
    tuning("moved filter", lambda f, **more: multirate.downconverter_cc(RATE, 4e3, f, **more)),
    tuning("mixer first", lambda f, **more: multirate.downconverter_cc(RATE, 48e3, f, **more)),
    tuning("upconverter", lambda f, **more: multirate.upconverter_cc(RATE, 240e3, f, **more)),
]
MULTI_TUNER = Kind(
    "multi_tuner",
    lambda f: multirate.multi_tuner_cc(RATE, [(1e4, 2e3), (f, 3e3), *[(0, 2e3)] * 8]),
    "freq",
    "set_center",
    draw_center,
    lambda block: block.center(1),
    None,
    lambda f: pmt.cons(pmt.from_long(1), pmt.from_double(f)),
)
ARBITRARY = Kind(
    "arbitrary",
    multirate.arbitrary_resampler_cc,
    "rate",
    "set_rate",
    lambda rng: int(rng.integers(9, 25)) / 8,
    lambda block: block.rate(),
)
DELAY = Kind(
    "delay",
    lambda delay, **more: multirate.fractional_delay_cc(delay, max_delay=100, **more),
    "delay",
    "set_delay",
    lambda rng: int(rng.integers(200, 800)) / 8,
    lambda block: block.delay(),
)


@dataclass
class Change:
    at: int  # the input from which it holds
    value: object
    timed: bool


@dataclass
class Session:
    """Asks a running block for random changes, and keeps the model of its settings."""

    kind: Kind
    live: flow.Live
    rng: np.random.Generator
    first: object
    changes: list = field(default_factory=list)  # of the main setting
    second: dict = field(default_factory=dict)
    designed_for: object = None  # the main setting at the last design

    def new_block(self, position, **options):
        """A block with the settings of this position, which has had no samples."""
        block = self.kind.make(self.designed_for or self.first, **self.second, **options)
        self.kind.set(block, self.value_before(position))
        return block

    def value_before(self, position):
        """The main setting when so many inputs have been taken."""
        # A timed change is made when its input comes, and any other before that.
        made = [c for c in self.history() if c.at < position + (not c.timed)]
        return made[-1].value if made else self.first

    def history(self):
        return sorted(self.changes, key=lambda change: (change.at, change.timed))

    def act(self, at):
        """One random change, by a random means. If it is timed, that is for input `at`."""
        kind, block, now = self.kind, self.live.block, self.live.sent
        value, means = kind.draw(self.rng), self.rng.choice(["setter", "message", "design"])
        if means == "design":
            if kind.second:
                self.second = {kind.second: 60 if self.second.get(kind.second) == 90 else 90}
                self.designed_for = self.value_before(now)
                block.set_specification(**self.second)
            return
        # Too late by more than any bank's delay, on time, or not timed at all.
        at = [now - 200 if now >= 200 else None, at, at, None][self.rng.integers(4)]
        if means == "setter":
            kind.set(block, value, at=at)
        else:
            flow.post(block, kind.port, kind.message(value, at))
        timed = at is not None and at >= now
        self.changes.append(Change(at if timed else now, value, timed))
