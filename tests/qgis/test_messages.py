"""The engine's messages and settings, as the panel words them."""

import pytest

from habsuit.abundance.references import place_stream
from habsuit.abundance.settings import AbundanceSettings
from habsuit.errors import InputError
from habsuit.inputs.tables.origin import how_to_set
from habsuit.study.description import describe_study
from QGIS_plugin.habsuit_qgis.errors import Message
from QGIS_plugin.habsuit_qgis.study.messages import for_the_panel, in_words
from QGIS_plugin.habsuit_qgis.study.settings import Description, nearest, read_numbers

NAMES = Description(describe_study()).names()


@pytest.mark.parametrize(
    ("engine", "panel"),
    [
        ("Raise close_gaps_m (--close-gaps).", "Raise “Close gaps (m)”."),
        (
            "Or set open_water_only = false, or add --keep-wetland.",
            "Or set “Open water only” to off.",
        ),
        (
            "Raise absences_per_km under [occurrence].",
            "Raise “Absences per km” on the Settings tab.",
        ),
        ("study.toml: control.growth_low is 9.", "“Growth low” is 9."),
        ("It needs inputs.effort.", "It needs “Effort”."),
        (f"So {how_to_set('layer', 'beds')}.", 'So set “Layer” to "beds" in its Options.'),
    ],
)
def test_settings_get_their_labels_and_flags_go(engine, panel):
    assert in_words(engine, NAMES) == panel


@pytest.mark.parametrize(
    "text",
    [
        "water_names.csv: the column 'area_ha' is empty.",
        "C:\\data\\creek_lines\\a.shp and /home/open_ends/b.shp differ.",
        "The species and the seed are in row 3, where depth_ft = 2.",
    ],
)
def test_the_users_own_words_are_left_alone(text):
    assert in_words(text, NAMES) == text


def test_a_creek_off_the_map_leads_to_the_table_of_creeks():
    with pytest.raises(InputError) as refusal:
        place_stream("St. Far Creek", ["Mill Run"], AbundanceSettings())
    (problem,) = refusal.value.problems
    (shown,) = for_the_panel([Message(str(problem), problem.about, code=problem.code)], NAMES)
    assert shown.startswith("The stream 'St. Far Creek' has counts but is not on the map.")
    assert shown.endswith("under Reference creeks.") and "_" not in shown
    assert shown.about == "abundance.reference"


def test_a_warning_shows_once_with_all_its_creeks_and_after_errors():
    warning = {"level": "warning", "code": "few", "about": None, "text": "Too few."}
    said = [Message.read({**warning, "tributaries": [name]}) for name in ("A", "B", "A")]
    assert for_the_panel([*said, Message("No.")], NAMES) == ["No.", "A, B: Too few."]


def test_a_message_leads_to_the_narrowest_field():
    places = ["habitat", "habitat.custom", "habitat.custom_x"]
    assert nearest("habitat.custom.1.below", places) == "habitat.custom"
    assert nearest("habitats", places) is nearest("", places) is None


def test_what_is_no_number_is_left_for_the_engine_to_refuse():
    assert read_numbers("43.1, -89.42;7 May nan") == [43.1, -89.42, 7, "May", "nan"]
