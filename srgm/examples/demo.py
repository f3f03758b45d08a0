"""Writes the demo's folder."""

from datetime import datetime, timedelta
from importlib.resources import files
from pathlib import Path

import pandas as pd

from srgm.data.times import last_midnight
from srgm.errors import InputError
from srgm.examples.simulated import simulated_days, simulated_log, simulated_outages, simulated_product

# Days between failures in the Naval Tactical Data System, from the US Navy Fleet Computer
# Programming Center, as printed by Thirumurugan and Williams (2007).
NTDS_GAPS = (9, 12, 11, 4, 7, 2, 5, 8, 5, 7, 1, 6, 1, 9, 4, 1, 3, 3, 6, 1, 11, 33, 7, 91, 2, 1)


def simulated_tables(end: datetime) -> dict[str, pd.DataFrame]:
    """The demo's simulated tables, by file name."""
    checkout = [
        simulated_log(260, 420, 50, seed=1, version="2.0", end=end),
        simulated_log(330, 150, 62, seed=2, version="2.1", end=end),
    ]
    bugs, releases = simulated_product(14, end, seed=7)
    return {
        "app-simulated.csv": bugs,
        "app-releases-simulated.csv": releases,
        "checkout-simulated.csv": pd.concat(checkout),
        "storage-simulated.csv": simulated_log(420, 300, 105, seed=3, outages=True, end=end),
        "mobile-simulated.csv": simulated_log(240, 270, None, seed=7, end=end),
        "search-simulated.csv": simulated_log(4, 9, None, seed=5, end=end),
        "firmware-days-simulated.csv": simulated_days(30, 10, end, seed=1),
        "website-outages-simulated.csv": simulated_outages(540, end, seed=1),
    }


def write_demo(folder: Path) -> Path:
    """Write the files that are missing from the folder, and return the path of its srgm.toml."""
    midnight = last_midnight()
    tables = simulated_tables(midnight)
    tables["ntds.csv"] = pd.DataFrame({"time": pd.Series(NTDS_GAPS).cumsum(), "failure": 1})
    texts = {name: table.to_csv(index=False, lineterminator="\n") for name, table in tables.items()}
    target = (midnight + timedelta(days=90)).date()
    template = files("srgm.examples").joinpath("demo.toml").read_text(encoding="utf-8")
    texts["srgm.toml"] = template.replace("2000-01-01", target.isoformat())
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            if not (folder / name).exists():
                (folder / name).write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write the demo in {folder}: {error.strerror}.") from None
    return folder / "srgm.toml"
