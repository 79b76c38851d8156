"""Libraries that only some files and options need."""

from __future__ import annotations

import importlib
from typing import Any

_ADVICE = {
    "sigmf": "pip install sigmf",
    "soundfile": "apt install python3-soundfile, or pip install soundfile",
    "tqdm": "apt install python3-tqdm, or pip install tqdm",
    "distributed": "apt install python3-distributed, or pip install 'dask[distributed]'",
    "matplotlib": "apt install python3-matplotlib, or pip install matplotlib",
}


def library(name: str, use: str) -> Any:
    """A module, or an error that says what to install for this use."""
    package = name.partition(".")[0]
    try:
        return importlib.import_module(name)
    except (ImportError, OSError) as error:
        raise ImportError(f"{use} needs {package} ({error}): {_ADVICE[package]}") from None
