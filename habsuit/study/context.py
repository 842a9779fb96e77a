"""What the steps of a study share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

from habsuit.abundance.estimate import Estimate
from habsuit.errors import Notes
from habsuit.inputs.maps.geography import Geography
from habsuit.occurrence.findings import Findings
from habsuit.outputs.files.folder import OutputFolder
from habsuit.outputs.results import Results
from habsuit.progress import Progress
from habsuit.study.cache import Cache
from habsuit.study.schema.study import Study
from habsuit.study.workers import Workers


@dataclass
class Plan:
    """A study whose map has been read. Each step reads and checks its own inputs against it."""

    study: Study
    geography: Geography
    notes: Notes
    surveyed_shares: dict[str, float] = field(default_factory=dict)  # of tributaries' lengths


@dataclass(frozen=True)
class Run:
    """Where a step puts what it finds."""

    results: Results
    folder: OutputFolder
    progress: Progress
    cache: Cache
    workers: Workers = field(default_factory=Workers)
    estimates: list[Estimate] = field(default_factory=list)  # for the abundance step to use
    findings: list[Findings] = field(default_factory=list)  # for the priority step to use


# A step is prepared first, which raises InputError or returns the work to do (None where the
# study has no data for it). So every input is checked before anything is computed.
Work: TypeAlias = Callable[[Run], None]
Step: TypeAlias = Callable[[Plan], Work | None]
