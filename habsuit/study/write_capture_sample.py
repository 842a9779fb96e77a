"""Write the simulated capture sample: python -m habsuit.study.write_capture_sample FOLDER"""

from __future__ import annotations

import sys
from pathlib import Path

import pandas as pd

from habsuit.capture.settings import FitSettings
from habsuit.errors import Notes
from habsuit.outputs.files.calibration_json import write_calibration
from habsuit.outputs.files.delimited import write_csv
from habsuit.progress import silently
from habsuit.simulate.electrofishing import Design, Species, simulate_survey, simulate_trial
from habsuit.study.calibrating import TrialFiles

SEED = 2
_SNAKEHEAD = Species(
    "northern snakehead", (110,) * 6, (45,) * 6, 520, 110, -1.1, -0.08, 0.2, 0.0, -0.1, 0.9
)
_CATFISH = Species("blue catfish", (70,) * 6, (20,) * 6, 450, 100, -1.9, -0.1, 0.2, -0.1, 0.0, 1.2)
DESIGN = Design(
    species=(_SNAKEHEAD, _CATFISH),
    years=(2016, 2017, 2018, 2019, 2020, 2021),
    secchi_m=(1.3, 0.9, 0.4, 1.5, 0.6, 1.1),
    conductivity_us_cm=(210, 320, 260, 300, 180, 240),
    wood_m3=(20, 65, 40, 10, 85, 30, 55, 100, 15, 45, 70, 25),
    secchi=1.2,
    conductivity=-0.001,
    wood_length=0.0,
)
MODELS = (
    "species + length + length^2 + radio + wood + secchi + conductivity",
    "species + length + length^2 + radio + wood + secchi",
    "species + length + length^2 + radio + wood",
)
_FISH, _AREA_HA = 400, 150  # the same in every later survey; only the water changes
_LATER = {"2022": (1.4, 250), "2023": (0.9, 230), "2024": (0.45, 270)}


def sample_tables() -> dict[str, pd.DataFrame]:
    """The trial's four tables and its truth; then the later surveys and theirs."""
    surveys = [
        simulate_survey(SEED + at, DESIGN, _SNAKEHEAD, _FISH, *water).assign(survey=year)
        for at, (year, water) in enumerate(_LATER.items(), 1)
    ]
    survey = pd.concat(surveys).set_index("survey").reset_index().assign(area_ha=_AREA_HA)
    present = pd.DataFrame({"survey": list(_LATER), "species": _SNAKEHEAD.name, "fish": _FISH})
    tables = vars(simulate_trial(SEED, DESIGN)) | {"survey": survey, "survey_truth": present}
    return {name: table.assign(data="simulated") for name, table in tables.items()}


def write_sample(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in sample_tables().items():
        write_csv(table, folder / f"{name}.csv")
    names = ("subunits", "occasions", "captures", "fixes")
    notes, files = Notes(), TrialFiles(*(folder / f"{name}.csv" for name in names))
    prepared = files.prepare(FitSettings(capture_models=MODELS), notes)
    write_calibration(files.fit(prepared, SEED, True, notes, silently), folder / "calibration.json")


if __name__ == "__main__":
    write_sample(Path(sys.argv[1]))
