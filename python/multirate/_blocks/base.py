"""What the blocks share."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._extension import native
from ..design import _checks
from .arrays import ITEMS, Item, run_on_arrays

# The classes in this package are mixins: each public block puts one of them in front of
# its C++ class, which is what `super()` then reaches.
if TYPE_CHECKING:
    Native = Any
else:
    Native = object


class Block(Native):
    _input: Item | None = None  # if it is not what the suffix says
    _output: Item | None = None
    _unused: list[NDArray[Any]] | None = None

    def process(self, *samples: ArrayLike, last: bool = False) -> Any:
        """Run the block on arrays, one for each input, instead of in a flowgraph.

        It returns an array, or a list of them if the block has several outputs. The next call
        goes on with the stream, unless `last` has ended it.
        """
        last = _checks.flag("last", last)
        suffix = self._family()[1]
        ports = self.input_signature().min_streams()
        if len(samples) != ports:
            raise TypeError(
                f"samples must be {ports} arrays, one for each input, got {len(samples)}"
            )
        arrays = [(self._input or ITEMS[suffix[0]]).checked(each) for each in samples]
        if self._unused:
            arrays = [np.concatenate(pair) for pair in zip(self._unused, arrays, strict=True)]
        outputs, unused = run_on_arrays(self, arrays, self._output or ITEMS[suffix[1]], last)
        self._unused = (
            [rest.copy() for rest in unused] if not last and any(map(len, unused)) else None
        )
        return outputs[0] if len(outputs) == 1 else outputs

    def set_sample_rate(self, sample_rate: float) -> None:
        """Give the rate of input 0 in Hz, to correct tags on a stream with no `rx_rate` tag."""
        super().set_sample_rate(_checks.number("sample_rate", sample_rate))

    def __init_subclass__(cls) -> None:
        # Help shows the family's text on each of its types.
        cls.__doc__ = cls.__doc__ or cls.__bases__[0].__doc__

    @classmethod
    def _family(cls) -> tuple[str, str]:
        """The public block's name and suffix, also in a class that a user has derived."""
        ours = next(base for base in cls.__mro__ if base.__module__.startswith(__package__))
        family, _, suffix = ours.__name__.rpartition("_")
        return family, suffix


def tag_key(name: str, value: object) -> str:
    """The key of a tag, or "" for none."""
    if value is not None and not isinstance(value, str):
        raise TypeError(f"{name} must be a string or None, got {_checks.show(value)}")
    return value or ""


def stream_options(
    flush: bool, length_tag: str | None, in_format: str | None = None, formats: Collection[str] = ()
) -> Any:
    """The C++ form of the keywords that blocks with one input and one output take."""
    stored = None
    if in_format is not None:
        stored = getattr(native.sample_format, _checks.choice("in_format", in_format, formats))
    key = tag_key("length_tag", length_tag)
    return native.stream_options(_checks.flag("flush", flush), key, stored)
