"""Draws docs/speed.png from the table in docs/benchmarks.md."""

from pathlib import Path

from matplotlib import pyplot

DOCS = Path(__file__).resolve().parents[1] / "docs"
SHOWN = (
    "2.4 MS/s to 48 kS/s",
    "20 MS/s to 12.5 kS/s",
    "44.1 kS/s to 48 kS/s",
    "1 MS/s to 731,707.3 S/s",
    "downconverter, 2.4 MS/s to 48 kS/s",
    "64 channels, 12 taps each",
    "db8, 5 levels, real array",
    "x4, 64 taps",
    "/8, 192 taps",
    "/4, 1024 taps",
)


def fastest_peers() -> dict[str, tuple[str, float]]:
    """For each work, the first peer listed and our ratio to it."""
    found, work = {}, ""
    for line in (DOCS / "benchmarks.md").read_text().splitlines():
        cells = [cell.strip() for cell in line.split("|")[1:-1]]
        work = cells[0] if cells and cells[0] else work
        if len(cells) == 8 and cells[5].endswith("x"):
            found.setdefault(work, (cells[3], float(cells[5][:-1])))
    return found


def main() -> None:
    peers, ratios = zip(*map(fastest_peers().__getitem__, SHOWN), strict=True)
    figure, axes = pyplot.subplots(figsize=(8.5, 3.6), layout="constrained")
    bars = axes.barh(SHOWN, ratios, color="#2f6fb0")
    axes.bar_label(bars, [f" {r:.1f}x {peer}" for r, peer in zip(ratios, peers, strict=True)])
    axes.axvline(1, color="white")
    axes.invert_yaxis()
    axes.set(xlabel="Speed over that of the fastest peer, on one core", xlim=(0, 1.5 * max(ratios)))
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(DOCS / "speed.png", dpi=90)


if __name__ == "__main__":
    main()
