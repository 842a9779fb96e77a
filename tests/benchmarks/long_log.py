"""CPU seconds to read a simulated capture log of 200,000 rows, or as many as are given."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from habsuit.errors import Notes
from habsuit.inputs.fish.counts import read_log
from habsuit.inputs.fish.encounter_log import LogOptions
from habsuit.inputs.fish.encounters import read_encounters
from habsuit.inputs.fish.selection import Selection
from habsuit.markrecap.file_settings import Layout


def simulated_log(rows: int) -> pd.DataFrame:
    """Ten creeks and two species, surveyed monthly for five years, with two tags on each fish."""
    rng = np.random.default_rng(1)
    fish = rng.integers(rows // 2, size=rows)
    log = pd.DataFrame(
        {
            "Creek": [f"Creek {number % 10}" for number in fish],
            "Sample Date": pd.Timestamp("2019-01-08")
            + pd.to_timedelta(28 * rng.integers(65, size=rows), "D"),
            "Species Code": np.where(fish % 7, "NSH", "LMB"),
            "Floy Tag": [f"MD-{number:06}" for number in fish],
            "PIT Tag": [f"3DD.{number * 7919:010X}" for number in fish],
            "TL (mm)": 250 + fish % 500,
            "Weight (g)": rng.integers(200, 4000, size=rows),
            "Sex": np.where(fish % 2, "F", "M"),
            "Mortality": np.where(rng.random(rows) < 0.02, "Y", "N"),
            "Notes": np.where(rng.random(rows) < 0.05, "torn fin", ""),
        }
    )
    return log.sort_values("Sample Date")


def main(rows: int) -> None:
    log, wanted = simulated_log(rows), LogOptions(wanted=Selection("NSH", 300))
    tables = {"one tag": log.drop(columns="PIT Tag"), "two tags": log}
    readers = {
        "counts": lambda path: read_log(path, "NSH", 300, Notes()),
        "models": lambda path: read_encounters(path, Layout(design="cjs"), wanted, Notes()),
    }
    with tempfile.TemporaryDirectory() as folder:
        for kind, table in tables.items():
            table.to_csv(path := Path(folder) / "log.csv", index=False)
            for use, read in readers.items():
                start = time.process_time()
                read(path)
                print(f"{rows:,} rows, {kind}, for {use}: {time.process_time() - start:.1f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200_000)
