"""Write the simulated sample's files: python -m habsuit.study.write_sample FOLDER [SEED]"""

from __future__ import annotations

import sys
from pathlib import Path

from habsuit.outputs.files.delimited import write_csv
from habsuit.outputs.files.geopackage import write_layers
from habsuit.outputs.files.single_file import single_file
from habsuit.simulate.sample import SEED, simulate_sample


def write_sample(folder: Path, seed: int = SEED) -> None:
    sample = simulate_sample(seed)
    for name, layer in sample.layers.items():
        with single_file(folder / f"{name}.gpkg", []) as path:
            write_layers({f"simulated_{name}": layer}, path)
    for name, table in sample.tables.items():
        write_csv(table, folder / f"{name}.csv")


if __name__ == "__main__":
    write_sample(Path(sys.argv[1]), *map(int, sys.argv[2:3]))
