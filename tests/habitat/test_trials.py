"""Sensitivity reuses the main run, and must give what a run of its own would."""

import numpy as np
import pytest
from pytest import approx
from shapely import box

from habsuit.channel.indices import Channel
from habsuit.channel.tributary import Tributary
from habsuit.habitat.criteria import THRESHOLDS, Criteria
from habsuit.habitat.suitability import Overlay, tributary_habitat
from habsuit.study.task import Task, map_tributary
from tests.shapes import ISLAND, MOUTH


@pytest.mark.parametrize("surveyed", [None, 0.5])
def test_a_trial_of_a_threshold_equals_a_fresh_run(surveyed):
    creek, bed = Tributary("Creek", ISLAND, MOUTH), box(1450, 10, 1800, 130)
    own = Overlay("salty", box(0, 0, 1600, 25), True), Overlay("deep", box(100, 0, 300, 90))
    task = Task(creek, np.array([bed]), surveyed, Criteria(), own, sensitivity=True)
    rows = map_tributary(task).rows["sensitivity_by_tributary"]
    rows = [row for row in rows if row["threshold"] in THRESHOLDS.values()]
    assert len(rows) == 6
    for row in rows:
        criteria = Criteria(**{row["threshold"]: row["value"]})
        fresh = tributary_habitat(Channel(creek), bed, criteria, own)
        assert row["suitable_ha"] == approx(fresh.suitable.area / 1e4, rel=1e-6)
