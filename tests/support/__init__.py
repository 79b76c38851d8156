"""What the tests share."""

import subprocess
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]


def noise(rng, count, dtype):
    values = rng.standard_normal(count)
    if np.dtype(dtype).kind == "c":
        values = values + 1j * rng.standard_normal(count)
    return values.astype(dtype)


def log_uniform(rng, most):
    """From 1 to `most`, with every order of magnitude as likely."""
    return int((most + 1) ** rng.random())


class Fading(np.ndarray):
    """An output with a recursive filter's tail, which may end wherever it has died away."""

    def __getitem__(self, index):
        return np.asarray(self)[index]


def assert_close(got, wanted, tolerance=3e-6):
    """Equal lengths, and equal values to a share of the peak."""
    if isinstance(wanted, Fading):
        assert len(got) <= len(wanted)
        got, wanted = np.pad(got, (0, len(wanted) - len(got))), wanted[:]
    assert len(got) == len(wanted)
    np.testing.assert_allclose(got, wanted, rtol=0, atol=tolerance * np.abs(wanted).max(initial=1))


def succeed(*command, **options):
    """What a command prints; it must succeed."""
    done = subprocess.run(
        [*map(str, command)], capture_output=True, text=True, **{"timeout": 300, **options}
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
