"""The fish in each stream of a log of tags."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Iterator

from qgis.core import QgsProcessingParameterBoolean, QgsProcessingParameterString

from ..study import form
from . import parameters
from .base import ABUNDANCE, Algorithm
from .call import Call

_LOG = replace(form.CAPTURES, help="One row a fish: stream, date, tag and length.")
_FIELDS = {"stream": "STREAM_FIELD", "date": "DATE_FIELD", "tag": "TAG_FIELD"}


class Estimate(Algorithm):
    NAME, TITLE, GROUP = "estimate", "Fish in each stream, from tags", ABUNDANCE
    HELP = """Estimates each stream's fish, with 95% limits, from a log of tagged captures.

    An open-population model uses every recapture, and allows for fish that die, leave or arrive.
    It needs no map. The table has a row for each stream, with its latest year's fish and its
    growth. Each year's figures are in the Log tab.

    To carry the numbers over to creeks that were not surveyed, use Population."""

    def declare(self) -> Iterator[Any]:
        yield parameters.layer(_LOG)
        for column, name in _FIELDS.items():
            text = "Needed only if habsuit does not recognise its heading."
            yield parameters.field(name, f"Field with the {column}", _LOG, text)
        yield parameters.layer(form.HARVEST, optional=True)
        yield parameters.layer(form.EFFORT, optional=True)
        yield QgsProcessingParameterString("SPECIES", "Only this species", optional=True)
        yield parameters.number(form.ADULT_LENGTH)
        window = QgsProcessingParameterBoolean(
            "WINDOW", "Pool only recaptures after 7-14 days", False
        )
        yield parameters.described(window, "This assumes a steady population.", advanced=True)
        yield parameters.destination("Fish in each stream", "csv")

    def work(self, call: Call) -> dict[str, Any]:
        out = call.output("OUTPUT", ".csv")
        options = {
            "harvest": call.file("HARVEST", as_table=True),
            "effort": call.file("EFFORT", as_table=True),
            "species": call.value("SPECIES", "String"),
            "adult-length-mm": call.value("ADULT_LENGTH_MM", "Double"),
            "window": call.value("WINDOW", "Boolean"),
            "out": out,
        }
        call.run(["estimate", call.file("CAPTURES", as_table=True, fields=_FIELDS)], options, [out])
        return {"OUTPUT": str(out)}
