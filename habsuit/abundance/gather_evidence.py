"""Each creek's estimate and catches, matched to the hectares and the year that they cover."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from habsuit.abundance.catch_calibration import can_calibrate
from habsuit.abundance.catch_rate import Fishing, in_year, survey_variance
from habsuit.abundance.evidence import Catches, Evidence, SharedError
from habsuit.abundance.references import Basis, Group
from habsuit.abundance.settings import AbundanceSettings
from habsuit.abundance.surveyed_part import WHOLE, SurveyedPart
from habsuit.errors import InputError, Notes
from habsuit.wording import counted, listed, rounded

_YEARLY_CHANGE = 0.3  # the SD of log density that a year adds: an invasion can grow that much
_TOO_LARGE = 1.1  # times the mapped hectares; less is within the error of a map


@dataclass(frozen=True)
class Creeks:
    """The hectares of the tributaries and of their surveyed reaches, each indexed by name.

    A reach's ``suitable_ha`` takes the upper part of the reach, as the paper did. Its
    ``creek_suitable_ha`` is the whole creek's habitat within it.
    """

    whole: pd.DataFrame
    reaches: pd.DataFrame

    def surveyed_ha(self, name: str, per: str = "suitable", *, by_paper: bool = False) -> float:
        column = f"{per}_ha"
        if name not in self.reaches.index:
            return float(self.whole.at[name, column])
        is_own = per == "suitable" and not by_paper
        return float(self.reaches.at[name, "creek_suitable_ha" if is_own else column])

    def reference_ha(self, basis: Basis, *, by_paper: bool = False) -> float:
        area = basis.area_ha or self.surveyed_ha(basis.tributary or "", by_paper=by_paper)
        if not area > 0:
            raise InputError(
                f"The reference creek {basis.name!r} has no suitable habitat, so it gives no "
                "density. Check its surveyed reach and the criteria.",
                code="reference_without_habitat",
                about="abundance.reference",
            )
        return area


def estimated_creeks(
    group: Group,
    creeks: Creeks,
    shared: Mapping[str, SharedError],
    settings: AbundanceSettings,
    notes: Notes,
) -> dict[str, Evidence]:
    """The group's references that have an interval, by name."""
    found = {}
    for basis in group.bases:
        if basis.estimate is None:
            continue
        area_ha, part = creeks.reference_ha(basis), WHOLE
        if basis.tributary:
            whole_ha = creeks.whole.at[basis.tributary, f"{group.per}_ha"]
            cv, is_reach = settings.within_creek_cv, basis.estimate.area_ha is None
            part = SurveyedPart.of(area_ha, whole_ha, cv, is_reach=is_reach)
            if area_ha > _TOO_LARGE * whole_ha:
                notes.warn(
                    f"Its estimate is for {rounded(area_ha)} ha, but the map gives the whole creek "
                    f"{rounded(whole_ha)}, so it gets fewer fish than were estimated. Unless the "
                    "same water was surveyed more than once, check those hectares.",
                    basis.tributary,
                    code="area_exceeds_creek",
                    about="abundance.reference",
                )
        found[basis.name] = Evidence(
            basis.estimate,
            area_ha,
            basis.tributary,
            basis.is_mean,
            part,
            None,
            shared.get(basis.name),
        )
    return found


def with_catches(
    estimated: Mapping[str, Evidence],
    group: Group,
    creeks: Creeks,
    fishing: Fishing,
    settings: AbundanceSettings,
    notes: Notes,
) -> list[Evidence] | None:
    """The references and the other creeks that were fished; None if catches can add nothing."""
    years = [one.estimate.year for one in estimated.values() if one.estimate and one.estimate.year]
    evidence = dict(estimated)
    surveys: dict[str, pd.DataFrame] = {}
    for name, one in estimated.items():
        if one.estimate and name in fishing:
            rows = in_year(fishing[name], one.estimate.year)
            # Surveys that caught nothing are not those that gave the estimate.
            surveys |= {name: rows} if rows["catch"].any() else {}
    others = [name for name in group.tributaries if name in fishing and name not in estimated]
    for name in others:
        area_ha = creeks.surveyed_ha(name, group.per)
        whole_ha = creeks.whole.at[name, f"{group.per}_ha"]
        if area_ha > 0:
            part = SurveyedPart.of(area_ha, whole_ha, settings.within_creek_cv, is_reach=True)
            evidence[name] = Evidence(None, area_ha, name, part=part)
            surveys[name] = _latest(fishing[name]) if years else fishing[name]
    if all(evidence[name].is_sharp for name in surveys):
        return None
    variance = survey_variance(surveys.values())
    for name, rows in surveys.items():
        years_off = abs(max(years) - rows["date"].max().year) if years and name in others else 0
        hours = rows["hours"].sum()
        spread = variance * (rows["hours"] ** 2).sum() / hours**2
        spread += (_YEARLY_CHANGE * years_off) ** 2
        evidence[name] = replace(
            evidence[name], catches=Catches(rows["catch"].sum(), hours, spread)
        )
    if not any(can_calibrate(one) for one in evidence.values()):
        _note_unused(others, notes)
        return None
    for name in (name for name in others if name in surveys):
        _note_used(name, surveys[name], len(fishing[name]), max(years, default=None), notes)
    return list(evidence.values())


def _latest(surveys: pd.DataFrame) -> pd.DataFrame:
    """The surveys in the twelve months up to a creek's last."""
    return surveys[surveys["date"] > surveys["date"].max() - pd.DateOffset(years=1)]


def _note_unused(names: list[str], notes: Notes) -> None:
    if names:
        notes.warn(
            f"The catches in {listed(names)} play no part in the number of fish, however high or "
            "low they were. Give hours of effort for a creek that has an estimate too, in the "
            "year of that estimate.",
            code="catch_rates_uncalibrated",
            about="inputs.effort",
        )


def _note_used(name: str, used: pd.DataFrame, surveys: int, year: int | None, notes: Notes) -> None:
    if not used["catch"].any():
        notes.warn(
            f"It was fished for {rounded(used['hours'].sum(), 2)} hours with no catch, which "
            "lowers its figure. If fish were caught but are not in the log, give the effort table "
            "a catch column.",
            name,
            code="fished_without_catch",
            about="inputs.effort",
        )
    if older := surveys - len(used):
        notes.info(
            f"Its figure uses the catches of its last twelve months of surveys, and leaves out "
            f"{counted(older, 'earlier survey')}.",
            name,
            code="older_catch_rates_left_out",
            about="inputs.effort",
        )
    if year and (last := used["date"].max().year) != year:
        notes.info(
            f"It was last fished in {last} and the estimates are for {year}, so its catches count "
            "for less.",
            name,
            code="catch_rates_of_another_year",
            about="inputs.effort",
        )
