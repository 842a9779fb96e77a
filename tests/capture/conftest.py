import json

import pandas as pd
import pytest

from habsuit import sample_path
from habsuit.capture.calibrate import prepare_fit
from habsuit.capture.settings import FitSettings
from habsuit.errors import Notes
from habsuit.inputs.capture.trial_tables import read_trial


def table(columns, *rows):
    return pd.DataFrame(rows, columns=columns.split(), index=range(2, 2 + len(rows)))


@pytest.fixture
def tiny():
    """Two segments, one with a single bank; two seasons; every kind of history."""
    return {
        "subunits": table(
            "subunit segment bank wood_m3", ("a", 5, "L", 10), ("b", 5, "R", 40), ("c", 6, "L", 25)
        ),
        "occasions": table(
            "season occasion secchi_m skipped",
            (2020, 1, 1.0, None),
            (2020, 2, 0.7, None),
            (2020, 3, 1.2, "b"),
            (2020, 4, 0.9, None),
            (2021, 1, 0.5, None),
            (2021, 2, 0.6, None),
        ),
        "captures": table(
            "season occasion tag species length_mm subunit radio removed",
            (2020, 1, "A", "cod", 400, "a", 1, 0),
            (2020, 1, "B", "cod", 550, "c", 0, 0),
            (2020, 1, "C", "perch", 300, "b", 1, 0),
            (2020, 2, "B", "cod", 550, "b", 0, 0),
            (2020, 2, "D", "perch", 380, "c", 0, 0),
            (2020, 3, "D", "perch", 380, "a", 0, 1),
            (2020, 3, "E", "cod", 460, "c", 0, 0),
            (2020, 4, "A", "cod", 400, "c", 1, 0),
            (2020, 4, "F", "perch", 340, "b", 0, 0),
        ),
        "fixes": table(
            "season occasion tag status from_segment to_segment",
            (2020, 2, "A", "downstream", None, None),
            (2020, 3, "A", "reach", 5, 5),
            (2020, 4, "A", "reach", 5, 6),
            (2020, 2, "C", "outside", None, None),
            (2020, 3, "C", "upstream", None, None),
            (2020, 4, "C", "dead", None, None),
            (2021, 1, "A", "reach", 6, 6),
            (2021, 2, "A", "upstream", None, None),
        ),
    }


@pytest.fixture
def prepare():
    def prepared(tables, notes=None, **settings):
        notes, chosen = Notes() if notes is None else notes, FitSettings(**settings)
        return prepare_fit(read_trial(*tables.values(), chosen, notes), chosen, notes)

    return prepared


@pytest.fixture
def calibration_with(tmp_path):
    """The sample's file with other draws, so that the right answers can be derived."""

    def write(draws, **changes):
        content = json.loads(sample_path("capture/calibration.json").read_text())
        content |= {"warnings": [], "simulated": False, "species": ["cod", "perch"]}
        content["lengths_mm"] = {
            "cod": {"centre": 500, "low": 200, "high": 900},
            "perch": {"centre": 300, "low": 200, "high": 400},
        }
        content["conditions"] = {"secchi_m": {"centre": 1, "low": 0.5, "high": 2}}
        content["draws"] = {k: [v] * 100 if isinstance(v, float) else v for k, v in draws.items()}
        (tmp_path / "made.json").write_text(json.dumps(content | changes))
        return tmp_path / "made.json"

    return write
