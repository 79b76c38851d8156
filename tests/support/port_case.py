"""One case of a block with several inputs or outputs."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from support import noise


@dataclass
class PortCase:
    """`rates` and `delays` are of the ports on the side that has many, at the full rate."""

    make: Callable  # the block, from keyword options
    reference: Callable  # the outputs, from the inputs and `flush`
    rates: list
    delays: list
    joins: bool = False  # the many ports are inputs
    columns: tuple = ()  # of the items of a vector port

    def inputs(self, rng, count, dtype):
        """Noise that lasts about `count` samples at the full rate."""
        if not self.joins:
            return [noise(rng, count, dtype)]
        shapes = [(int(-(-count * rate // 1)), *self.columns) for rate in self.rates]
        return [noise(rng, np.prod(shape), dtype).reshape(shape) for shape in shapes]

    def ratio(self, port):
        return 1 / self.rates[port] if self.joins else self.rates[port]

    def place(self, port, n):
        """The output on which a tag of input n belongs; `port` is on the side that has many."""
        delay, rate = Fraction(self.delays[port]).limit_denominator(10**9), self.rates[port]
        there = n / rate + delay if self.joins else (n + delay) * rate
        return max(int((there + Fraction(1, 2)) // 1), 0)
