"""The figures that results draw of themselves. matplotlib is loaded only when one is asked for."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pandas as pd

from habsuit.errors import InputError
from habsuit.names import find_name, suggest
from habsuit.result_names import Layers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from habsuit.outputs.render.blocks import Picture
    from habsuit.outputs.results import Results


def plot_habitat(layers: Layers, tributary: str | None) -> Figure:
    """A map of the river or of one tributary. Of the layers, only ``tributaries`` is required."""
    from habsuit.outputs.render.figures import finished
    from habsuit.outputs.render.map_picture import draw_map
    from habsuit.outputs.render.map_scene import river_scene, tributary_scene

    layers = {name: layer for name, layer in layers.items() if len(layer)}
    if tributary is None:
        return finished(lambda: draw_map(river_scene(layers)))
    name = _known(tributary, layers["tributaries"]["tributary"], "tributary")
    return finished(lambda: draw_map(tributary_scene(layers, name)))


def plot_population(tributaries: pd.DataFrame) -> Figure:
    """Fish by tributary, with intervals where the table has ``pooled`` and its limits."""
    from habsuit.outputs.render.charts import population_chart
    from habsuit.outputs.render.figures import finished

    return finished(lambda: population_chart(tributaries))


def plot_study(results: Results, figure: str, tributary: str | None) -> Figure:
    """One of the figures in a study's reports."""
    from habsuit.outputs.render.figures import finished

    found = study_figures(results, tributary)
    picture = found[_known(figure, found, "figure of this report")]
    return finished(picture.draw, simulated=results.simulated)


def study_figures(results: Results, tributary: str | None) -> dict[str, Picture]:
    from habsuit.outputs.compose import summary_page, tributary_page

    if tributary is None:
        page = summary_page(results)
    else:
        names = results.tables["tributaries"]["tributary"]
        page = tributary_page(results, _known(tributary, names, "tributary"))
    return {picture.name: picture for picture in page.pictures}


def _known(name: str, known: Iterable[str], kind: str) -> str:
    if (match := find_name(name, known)) is None:
        raise InputError(f"{name!r} is not a {kind}. {suggest(name, known)}", code="unknown_name")
    return match
