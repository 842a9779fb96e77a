"""Finding the mouths of tributaries."""

from __future__ import annotations

from typing import Any, Iterator

from qgis.core import QgsProcessingParameterBoolean, QgsProcessingParameterString

from ..study import form
from . import parameters
from .base import HABITAT, Algorithm
from .call import Call

_DRAWN = form.Role(
    "mouths", "Mouths of your own", ("line",), "They are kept, in place of any found there."
)
_NAMES = form.Role(
    "names", "Names", ("line", "point"), "Named lines that run up the creeks, or points in them."
)


class FindMouths(Algorithm):
    NAME, TITLE, GROUP = "findmouths", "Find tributaries", HABITAT
    HELP = """Proposes a named line across the mouth of each creek, or arm of a lake.

    They are found from the shape of the water. Names come from your named lines or points, or
    from the polygons; the rest are numbered along the river.

    The lines are a proposal, and hectares depend on where they lie. Move, rename, delete or add
    any, then give the layer to the other algorithms as Mouths."""

    def declare(self) -> Iterator[Any]:
        yield parameters.layer(form.WATER)
        yield QgsProcessingParameterString("PICK", "Only the water of this name", optional=True)
        yield from (parameters.layer(role, optional=True) for role in (_NAMES, _DRAWN))
        yield parameters.number(form.LEAST_TRIBUTARY)
        yield QgsProcessingParameterBoolean("SPLIT_BAYS", "Find each creek of a bay", False)
        yield parameters.number(form.CLOSE_GAPS, advanced=True)
        yield parameters.destination("Mouths", "gpkg")

    def work(self, call: Call) -> dict[str, Any]:
        out = call.output("OUTPUT", ".gpkg")
        options = {
            "pick": call.value("PICK", "String"),
            "names": call.file("NAMES"),
            "mouths": call.file("MOUTHS"),
            "min-tributary": call.value("MIN_TRIBUTARY_HA", "Double"),
            "split-bays": call.value("SPLIT_BAYS", "Boolean"),
            "close-gaps": call.value("CLOSE_GAPS_M", "Double"),
            "out": out,
        }
        call.run(["mouths", call.file("WATER")], options, [out])
        return {"OUTPUT": str(out)}
