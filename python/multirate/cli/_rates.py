"""Rates and frequencies as people type them."""

from __future__ import annotations

import argparse
import re
from fractions import Fraction

_PREFIXES = {"": 1, "k": 10**3, "K": 10**3, "M": 10**6, "G": 10**9}
_RATE = re.compile(
    r"((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d\d?)?) *([kKMG]?)(?i:hz|s/s|sps)?", flags=re.ASCII
)


def hertz(text: str) -> Fraction:
    """The exact value of 48000, 2.4M, 2400k, 2.4e6 or "2.4 MHz"; for argparse."""
    match = _RATE.fullmatch(text.strip())
    if not match or not Fraction(match[1]):
        raise argparse.ArgumentTypeError(
            f"expected a number of Hz above 0, such as 48000, 48k or 2.4M, got {text!r}"
        )
    return Fraction(match[1]) * _PREFIXES[match[2]]


def frequency(text: str) -> Fraction:
    """As `hertz`, but it may be 0 or have a sign."""
    text = text.strip()
    match = _RATE.fullmatch(text[1:] if text.startswith(("+", "-")) else text)
    if not match:
        raise argparse.ArgumentTypeError(
            f"expected a number of Hz, such as 0, -25k or 433.92M, got {text!r}"
        )
    return Fraction(match[1]) * _PREFIXES[match[2]] * (-1 if text.startswith("-") else 1)
