"""What the stand-ins share.

Each makes the stock block first, as a twin that is never connected. The twin checks the
arguments, designs the default taps and answers the getters, so all of that is as in the installed
GNU Radio. It is also the block that the caller gets where ours would not do.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .._extension import gr, native
from . import _ledger, _stock

Taps = Sequence[complex] | NDArray[Any]

_FORMATS = {8: native.sample_format.cf32, 4: native.sample_format.f32, 2: native.sample_format.s16}
_SHORT_SCALE = 2**15  # The stages read 16-bit integers with a full scale of 1, and stock does not.


@dataclass(frozen=True)
class Rule:
    """How a stock block moves over its input. `stock_spec.h` explains the fields."""

    filter: Any
    zeros: int = 0
    newest: int = 0
    memory: int = 0
    batch: int = 1
    needs: int = 1
    gives_last_batch: bool = False
    declared_rate: float = 0
    pivot: float = 0
    first_time: int = 0

    def spec(self) -> Any:
        return native.stock_spec(*(getattr(self, field.name) for field in fields(self)))


@dataclass(frozen=True)
class Traits:
    """What stays the same for a block's life. `stock_spec.h` explains the fields."""

    frame: int = 1
    synthesizes: bool = False
    sets_history_at_once: bool = False
    frequency: float | None = None


class KeepStock(ValueError):
    """Ours would be slower than `twin`, or cannot give its samples."""

    def __init__(self, twin: Any, block: str, reason: str) -> None:
        super().__init__(f"{block} has no stand-in: {reason}. Derive from the stock class instead")
        self.twin, self.block, self.reason = twin, block, reason


if TYPE_CHECKING:
    _Pybind = type
else:
    _Pybind = type(native.stand_in)


class _FallsBack(_Pybind):
    """A class whose constructor may return the stock block, which then counts as an instance."""

    _stock_class: Any

    def __call__(cls, *arguments: Any, **keywords: Any) -> Any:
        try:
            return super().__call__(*arguments, **keywords)
        except KeepStock as kept:
            if "_stock_class" not in vars(cls):  # a user's class, which the twin is not
                raise
            _ledger.note_kept(kept.block, kept.reason)
            return kept.twin

    def __instancecheck__(cls, instance: object) -> bool:
        stock = vars(cls).get("_stock_class", ())
        return super().__instancecheck__(instance) or isinstance(instance, stock)


class StandIn(native.stand_in, metaclass=_FallsBack):
    _stock_class: ClassVar[Any]
    _twin: Any
    _taps: NDArray[np.complex64]

    def __init_subclass__(cls) -> None:
        if cls.__module__.startswith(__package__) and hasattr(_stock.compiled, cls.__name__):
            cls._stock_class = getattr(_stock.compiled, cls.__name__)
            cls.__doc__ = f"Stands in for `gnuradio.filter.{cls.__name__}`, with the same samples."

    def history(self) -> int:
        return int(self._twin.history())

    def tag_propagation_policy(self) -> Any:
        return self._twin.tag_propagation_policy()

    def set_tag_propagation_policy(self, p: Any) -> None:
        self._twin.set_tag_propagation_policy(p)
        self._set_tag_policy(p)

    def _rule(self) -> Rule:
        """For the twin's settings and `_taps`."""
        raise NotImplementedError

    def _describe(self) -> str:
        """The block's size, for the report."""
        raise NotImplementedError

    def _stand_in_for(
        self, twin: Any, taps: Taps, traits: Traits | None = None, name: str = ""
    ) -> None:
        """Build the C++ block, or raise KeepStock.

        `name` is that of the hierarchical block that it is for, if any. Such a block has one input,
        where its twin may have one for each sample of a frame.
        """
        self._twin, self._taps = twin, np.array(taps, np.complex64)
        self._editing = threading.RLock()
        traits = traits or Traits()
        inputs, outputs = twin.input_signature(), twin.output_signature()
        half_buffer = int(twin.output_multiple() / twin.relative_rate()) + twin.history()
        if undivided := bool(name) and traits.frame > 1:
            # One buffer does for the many behind Stream to Streams. The filter's window stays in
            # it, and should fill at most a quarter.
            inputs = gr.io_signature(1, 1, gr.sizeof_gr_complex)
            half_buffer = 2 * twin.history() * traits.frame
        in_format, out_format = (_FORMATS[side.sizeof_stream_item(0)] for side in (inputs, outputs))
        self._scale = _SHORT_SCALE if in_format == native.sample_format.s16 else 1
        block = f"{name or self._stock_class.__name__} ({self._describe()})"
        try:
            if not self._taps.size:
                raise ValueError("it has no taps")
            fixed = (getattr(traits, field.name) for field in fields(traits))
            stock_block = native.stock_block(
                twin.name(), in_format, out_format, half_buffer, *fixed
            )
            super().__init__(stock_block, self._rule().spec(), inputs, outputs)
        except ValueError as error:
            raise KeepStock(twin, block, str(error)) from None
        if twin.output_multiple_set():
            self.set_output_multiple(twin.output_multiple())
        self._set_tag_policy(twin.tag_propagation_policy())
        # With that one buffer it would wake a bank's many consumers far more often than stock does.
        self._set_max_wait(None if undivided else 0)
        _ledger.note_replaced(block)

    def _fir(self, interpolation: int, decimation: int) -> Any:
        return native.fir_spec(self._taps * self._scale, interpolation, decimation, 0, False)

    def _renew(self) -> None:
        """Go on with the rule for the present settings."""
        with self._editing, self._logging_refusals():
            self._set_spec(self._rule().spec())

    @contextmanager
    def _logging_refusals(self) -> Iterator[None]:
        """Log what stock takes but the stages refuse, such as NaN.

        It must not raise, since an exception in one of GRC's callbacks ends the program.
        """
        try:
            yield
        except ValueError as error:
            self._log_refusal(str(error))

    def _log_refusal(self, cause: str) -> None:
        gr.logger(self.name()).error(f"{cause}; the filter stays as it was")


class WithTaps(StandIn):
    def set_taps(self, taps: Taps) -> None:
        if not (len(taps) and np.isfinite(taps).all()):  # Some twins would crash on none.
            self._log_refusal("taps must be one or more finite numbers")
            return
        with self._editing:
            self._twin.set_taps(taps)
            self._taps = np.array(taps, np.complex64)
            self._renew()

    def taps(self) -> list[Any]:
        return list(self._twin.taps())


def taps_per_filter(taps: NDArray[Any], filters: int) -> int:
    return -(-len(taps) // filters)
