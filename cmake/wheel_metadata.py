"""The wheel's version, and dependencies that keep pip from replacing GNU Radio's NumPy."""

import re
import subprocess
import sys
from pathlib import Path
from typing import Any


def dynamic_metadata(settings: Any, project: Any) -> dict[str, Any]:
    """scikit-build-core's hook."""
    (version,) = re.findall(r"project\(\S+ VERSION (\S+)", Path("CMakeLists.txt").read_text())
    # -E leaves pip's isolated build environment, which hides the system's packages.
    code = "import gnuradio.gr, numpy; print(numpy.__version__)"
    found = subprocess.run([sys.executable, "-E", "-c", code], capture_output=True, text=True)
    if found.returncode != 0:
        raise RuntimeError(
            f"{sys.executable} cannot import gnuradio ({found.stderr.splitlines()[-1]}). Make the "
            "venv from GNU Radio's own Python: /usr/bin/python3 -m venv --system-site-packages DIR"
        )
    return {"version": version, "dependencies": [f"numpy=={found.stdout.strip()}", "scipy"]}
