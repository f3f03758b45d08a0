"""How the cost of a simulated log of probes grows with its monitors; and that of too many columns.

python -m benchmarks.probes
"""

import tempfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import pandas as pd

import srgm
from benchmarks.measuring import cpu_seconds

_PROBES_EACH = 100
_TOO_WIDE = 200_000


def write_probes(path: Path, monitors: int) -> None:
    times = pd.date_range("2025-01-01", periods=_PROBES_EACH, freq="6h")
    rows = (
        f"{time},m{monitor},{'down' if (step + monitor) % 37 == 5 else 'up'}\n"
        for step, time in enumerate(times)
        for monitor in range(monitors)
    )
    path.write_text("timestamp,monitor,status\n" + "".join(rows))


def assess(path: Path) -> None:
    with suppress(srgm.InputError):
        srgm.assess(srgm.read(path))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path, seconds = Path(folder) / "probes.csv", []
        for monitors in (200, 2000):
            write_probes(path, monitors)
            seconds.append(cpu_seconds(partial(assess, path), 2))
            print(
                f"{monitors:,} monitors: {seconds[-1]:.2f} s, {seconds[-1] / seconds[0]:.1f} times the first"
            )
        path.write_text(6 * (",".join(map(str, range(_TOO_WIDE))) + "\n"))
        print(f"Refusing {_TOO_WIDE:,} columns: {cpu_seconds(partial(assess, path), 2):.2f} s")


if __name__ == "__main__":
    main()
