"""Algorithms that write a whole output folder."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Iterable, Iterator

from qgis.core import (
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
)

from .. import jobs
from ..errors import Problem
from ..project.choices import Draft
from ..project.groups import show_results
from ..project.threads import on_main_thread
from ..study import form
from ..study.file import StudyFile
from . import parameters
from .base import ABUNDANCE, HABITAT, STUDY, Algorithm
from .call import Call

_LAYERS = {"tributaries": "Tributaries", "suitable": "Suitable habitat"}
_HECTARES = {"water_ha": "Water (ha)", "suitable_ha": "Suitable habitat (ha)"}
_FISH = {
    "pooled": "Fish",
    "pooled_low": "Fish, lower 95% limit",
    "pooled_high": "Fish, upper 95% limit",
    "population": "Fish, by the method of Love et al. or at the given density",
}
_WHAT_IS_WRITTEN = """

    The output folder gets tributaries.csv, habitat.gpkg, a raster for each tributary and
    report.html. A second run replaces them, and the layers on the map follow.
"""


class _FolderAlgorithm(Algorithm):
    TOTALS = (*_HECTARES.items(), *_FISH.items())

    def inputs(self) -> Iterable[Any]:
        raise NotImplementedError

    def study(self, call: Call) -> Draft | Path:
        raise NotImplementedError

    def declare(self) -> Iterator[Any]:
        yield from self.inputs()
        yield QgsProcessingParameterBoolean("LOAD", "Add the results to the map", True)
        yield QgsProcessingParameterFolderDestination("OUTPUT", "Output folder")
        for name, label in _LAYERS.items():
            yield QgsProcessingOutputVectorLayer(name.upper(), label)
        yield QgsProcessingOutputFile("TABLE", "Table of tributaries")
        yield QgsProcessingOutputHtml("REPORT", "Report")
        for name, label in self.TOTALS:
            yield QgsProcessingOutputNumber(name.upper(), label)

    def work(self, call: Call) -> dict[str, Any]:
        out = call.output("OUTPUT")
        results = jobs.run_study(self.study(call), out, call)
        for line in results.headline:
            call.feedback.pushInfo(line)
        if not results.totals["complete"]:  # a model must not carry on with a partial total
            raise Problem(f"Some tributaries failed. The results for the others are in {out}.")
        if call.value("LOAD", "Boolean") and call.context.project() is not None:
            on_main_thread(lambda: show_results(results))
        return {
            "OUTPUT": str(out),
            "TABLE": str(out / "tributaries.csv"),
            **({"REPORT": str(results.report)} if results.report else {}),
            **{name.upper(): f"{out / 'habitat.gpkg'}|layername={name}" for name in _LAYERS},
            **{name.upper(): results.totals.get(name) for name, _ in self.TOTALS},
        }


class StudyFromFile(_FolderAlgorithm):
    NAME, TITLE, GROUP = "runstudy", "Full study from a study file", STUDY
    HELP = f"""Runs every step for which a study file has data.

    Save the file from the habsuit panel, or write it by hand. In batch
    mode, give one study file to each row.{_WHAT_IS_WRITTEN}"""

    def inputs(self) -> Iterator[Any]:
        yield QgsProcessingParameterFile("STUDY", "Study file", extension="toml")

    def study(self, call: Call) -> Path:
        return call.path("STUDY") or Path("study.toml")


class _FromLayers(_FolderAlgorithm):
    MORE_ROLES: tuple[form.Role, ...] = ()
    MORE_NUMBERS: tuple[form.Number, ...] = ()

    def inputs(self) -> Iterator[Any]:
        yield from map_parameters()
        yield from map(parameters.number, form.CRITERIA)
        yield from (parameters.layer(role, optional=True) for role in self.MORE_ROLES)
        yield from map(parameters.number, self.MORE_NUMBERS)
        yield from (parameters.number(n, advanced=True) for n in (form.CLOSE_GAPS, form.CELL_SIZE))
        report = QgsProcessingParameterBoolean("WRITE_REPORT", "Write the reports", True)
        yield parameters.described(report, "Leave them out to save time.", advanced=True)

    def study(self, call: Call) -> Draft:
        study, choices = StudyFile(), {}
        for number in (*form.CRITERIA, *self.MORE_NUMBERS, form.CLOSE_GAPS, form.CELL_SIZE):
            study.set(number.setting, call.value(number.name.upper(), "Double"))
        study.set("output.report", call.value("WRITE_REPORT", "Boolean"))
        for role in (*form.MAP, *self.MORE_ROLES):
            fields = parameters.NAME_FIELD if role is form.MOUTHS else None
            choice = call.choice(role.name.upper(), as_table=role.is_table, fields=fields)
            if choice is not None:
                choices[role.name] = choice
        return Draft(study, choices)


def map_parameters() -> Iterator[Any]:
    yield parameters.layer(form.WATER)
    yield parameters.layer(form.MOUTHS, optional=True)
    text = "Needed only if it is not called name, tributary, stream or creek."
    yield parameters.field("NAME_FIELD", "Field with the tributary's name", form.MOUTHS, text)
    yield parameters.layer(form.SAV, optional=True)


class Habitat(_FromLayers):
    NAME, TITLE, GROUP = "habitat", "Suitable habitat", HABITAT
    TOTALS = tuple(_HECTARES.items())
    HELP = f"""Maps and measures the suitable habitat of each tributary.

    The water is cut into tributaries at the mouth lines; with none, each water body is mapped
    whole. A place is suitable if it is near the shore, far upstream, or near the edge of submerged
    vegetation. The default thresholds are those of Love et al. (2015) for northern
    snakehead.{_WHAT_IS_WRITTEN}"""


class Population(_FromLayers):
    NAME, TITLE, GROUP = "population", "Population", ABUNDANCE
    MORE_ROLES = (form.PERIODS, form.CAPTURES, form.HARVEST, form.EFFORT, form.REACHES)
    MORE_NUMBERS = (*form.DENSITY, form.ADULT_LENGTH)
    HELP = f"""Estimates the fish in each tributary, as a density times its suitable hectares.

    Give one source of density: a table of mark-recapture counts in reference creeks, a log of
    tagged captures (with angler harvest and effort, if you have them), or a known density. The
    streams in the tables must be named as the mouths are.{_WHAT_IS_WRITTEN}"""

    def study(self, call: Call) -> Draft:
        draft = super().study(call)
        is_given = draft.study.get(form.DENSITY[0].setting) is not None
        if not is_given and not {"periods", "captures"} & set(draft.choices):
            raise Problem("Give a source of density: Counts, Captures, or Fish per suitable ha.")
        return draft


class FullStudy(_FromLayers):
    NAME, TITLE, GROUP = "fullstudy", "Full study", STUDY
    MORE_ROLES = (form.PERIODS, *form.SURVEYS, form.REACHES)
    MORE_NUMBERS = (*form.DENSITY, form.ADULT_LENGTH)
    HELP = f"""Runs every step for which you give data: habitat, hot spots, models and population.

    Water and mouths give the habitat. Captures add hot spots, and with survey tracks the probit
    models; sampled sites with their own zeros will do too. Counts, tagged captures or a known
    density add the number of fish.{_WHAT_IS_WRITTEN}"""
