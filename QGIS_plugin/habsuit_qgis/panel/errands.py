"""What the Study tab's buttons do, with the engine's help or the map's."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

from qgis.core import QgsProject

from .. import jobs, preferences
from ..errors import Message
from ..project import scratch
from ..project.backdrop import take_backdrop
from ..project.groups import is_input, show_input, uncover
from ..project.styles import label
from ..study import form
from ..study.settings import Description
from .columns_dialog import ColumnsDialog
from .editors import ask_for_options
from .fields_dialog import ask_for_fields
from .input_row import InputRow
from .references_dialog import ReferencesDialog, surveyed
from .widgets import show_dialog

if TYPE_CHECKING:
    from .dock import Panel


def find_tributaries(panel: Panel) -> None:
    """Propose mouths in a new scratch layer, which also has the lines that were there."""
    row, draft = panel.form.rows["mouths"], panel.form.map_draft()

    def found(outcome: tuple[Any, list[Message]]) -> None:
        layer, messages = outcome
        count = len(layer.uniqueValues(layer.fields().lookupField("name")))
        if not count:
            panel.report(messages)
            return
        before = QgsProject.instance().layerTreeRoot().findLayer(row.layer_id)
        if before is not None:
            before.setItemVisibilityChecked(False)
        label(layer, "name")
        row.set_layer(show_input(layer, "mouths"))
        uncover(layer)
        panel.iface.setActiveLayer(layer)
        has_warning = any(one.level == "warning" for one in messages)
        (panel.report if has_warning else panel.view.say)(messages)
        panel.tell(f"Mouths proposed: {count}. Look them over, and edit any.")

    panel.start("Finding the tributaries", lambda watcher: jobs.find_mouths(draft, watcher), found)


def edit_references(panel: Panel, then: Callable[[], None] | None = None) -> None:
    """Show the table of reference creeks. On the way to ``then``, only if something is unsaid."""
    study_form, draft = panel.form, panel.form.complete_draft()

    def ask(creeks: list[Any]) -> None:
        is_unsaid = any(surveyed(creek) == "unknown" for creek in creeks)
        if not creeks and not then:
            panel.tell("No creek has counts or recaptures yet. Give Counts, or tagged Catches.")
        elif is_unsaid or not then:
            dialog = ReferencesDialog(panel, creeks)
            if not show_dialog(dialog, "Reference creeks"):
                return
            stated = dialog.stated(study_form.study.get(form.REFERENCES))
            study_form.set(form.REFERENCES, stated or None)
            lacking = dialog.lacking_polygons()
            if lacking:
                panel.tell(f"Choose or draw the surveyed reach of {', '.join(lacking)}.")
                panel.lead_to("inputs.reaches")
                return
        study_form.has_new_counts = False
        if then:
            then()

    panel.start("Reading the counts", lambda watcher: jobs.references(draft, watcher), ask)


def edit_reading(panel: Panel, row: InputRow, is_new: bool = False) -> None:
    """Show how a table's columns are read, or ask for a map's fields and options."""
    study_form, is_catches = panel.form, row.role is form.CATCHES
    row.choice()  # which refuses a layer that cannot be read

    def columns(description: Description) -> None:
        role = (None if is_new else study_form.catch_role) if is_catches else row.role.name
        species = str(study_form.study.get("species") or "")
        least_mm = study_form.numbers[form.ADULT_LENGTH.name].value()
        dialog = ColumnsDialog(row, role, species, least_mm, description)
        is_agreed = show_dialog(dialog, f"{row.role.label}: {row.box.currentText()}")
        if is_catches and dialog.role and (is_agreed or is_new):
            study_form.set_catch_role(dialog.role)
        if is_agreed:
            row.set_options(dialog.options)
            study_form.set("species", dialog.species or None)
            panel.settings.reload()

    def options(description: Description) -> None:
        title = f"{row.role.label}: options"
        given = ask_for_options(panel, title, description, row.options)
        if given is not None:
            row.set_options(given)

    def fields() -> None:
        given, wants_more = ask_for_fields(panel, row)
        if given is not None:
            row.set_options(given)
        if wants_more:
            panel.with_description(options)

    if row.role.has_account:
        panel.with_description(columns)
    elif row.role.columns:
        fields()
    else:
        panel.with_description(options)


def draw_reach(panel: Panel) -> None:
    """Hand over to QGIS's own tool for polygons, in a scratch layer if none is chosen."""
    row = panel.form.rows["reaches"]
    if not row.is_given:
        crs = panel.iface.mapCanvas().mapSettings().destinationCrs()
        row.set_layer(show_input(scratch.blank("Polygon", "Surveyed reaches", crs), "reaches"))
    layer = row.layer()
    if layer is None or not (layer.isEditable() or layer.startEditing()):
        panel.tell("That layer cannot be edited. Leave Surveyed reaches empty to draw a new one.")
        return
    uncover(layer)
    panel.iface.setActiveLayer(layer)
    panel.iface.actionAddFeature().trigger()
    panel.tell("Click round the water that was surveyed, right-click, and name its creek.")


def use_canvas_as_backdrop(panel: Panel) -> None:
    project, canvas = QgsProject.instance(), panel.iface.mapCanvas()
    inputs = [row.layer() for row in panel.form.rows.values()]
    inputs += [layer for layer in project.mapLayers().values() if is_input(layer)]
    folder = Path(project.absolutePath() or preferences.own_folder() / "backdrops")
    source, credit = take_backdrop(canvas, inputs, folder)
    panel.form.set_backdrop(source, credit)
    panel.tell(f"Saved {source['path']}." + ("" if credit else " Type in its credit."))
