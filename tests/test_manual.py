"""The manual's commands work as typed, and its references say what the code declares."""

import json
import re

import pytest

import habsuit
from docs.scripts import reference, steps


def test_the_references_are_current():
    pages = reference.pages().items()
    stale = [path.name for path, text in pages if path.read_text(encoding="utf-8") != text]
    assert not stale, "Run: python -m docs.scripts.reference"


def test_the_citation_is_of_this_version():
    citation = (steps.DOCS.parent / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\nversion: {habsuit.__version__}\n" in citation


@pytest.fixture
def follow(request, cli, tmp_path, monkeypatch):
    """Type a page's commands. Gives its text and the last totals."""

    def type_in(page):
        data = request.getfixturevalue("shared") if steps.DOWNLOADS[page] else None
        steps.gather(page, tmp_path, data)
        monkeypatch.chdir(tmp_path)
        for words in steps.quick_commands(page, tmp_path):
            done = cli(*words)
            assert done.status == 0, done.err
        out = tmp_path / words[words.index("--out") + 1]
        text = (steps.DOCS / f"{page}.md").read_text(encoding="utf-8")
        named = re.findall(r"`(?:\w+/)??((?:tables/|pr)\w+\.(?:csv|gpx|toml))`", text)
        assert [name for name in named if not (out / name).is_file()] == []
        return text, json.loads((out / "results.json").read_text(encoding="utf-8"))["totals"]

    return type_in


def quoted(text, pattern):
    return [float(number.replace(",", "")) for number in re.search(pattern, text).groups()]


@pytest.mark.slow
def test_the_tutorial_gives_the_answer_that_it_quotes(follow):
    text, totals = follow("tutorial")
    ours = [totals[name] for name in ("pooled", "pooled_low", "pooled_high")]
    said = quoted(text, r"about ([\d,]+) adults\s+\(95% interval ([\d,]+)–([\d,]+)\)")
    assert ours == pytest.approx(said, rel=0.1)


@pytest.mark.slow
def test_the_potomac_has_the_papers_density(follow):
    text, totals = follow("how-to/repeat-love")
    assert totals["density_per_ha"] == 3
    assert [totals["suitable_ha"]] == pytest.approx(quoted(text, r"7,093 \| ([\d,]+)"), rel=0.02)


@pytest.mark.slow
def test_a_lake_is_mapped_whole(follow):
    totals = follow("how-to/map-a-lake")[1]
    assert not totals["upstream_ha"] and totals["pooled_low"] < 3 * totals["suitable_ha"]


@pytest.mark.slow
def test_criteria_are_proposed_for_another_species(follow):
    assert follow("how-to/own-species")[1]["occurrence"]["proposal"]["thresholds"]


@pytest.mark.slow
def test_a_plan_of_hours_is_projected(follow):
    assert follow("how-to/plan-a-removal")[1]["control"]["plan"]["amount"] == 150
