"""What a calibration is applied to: a later survey's catch, or conditions to predict for."""

from __future__ import annotations

import math
from collections.abc import Mapping
from numbers import Real

import pandas as pd

from habsuit.capture.calibration import UNNAMED, Posterior
from habsuit.capture.terms import SWITCHES, column_of, variable_of
from habsuit.errors import InputError, Notes, blame
from habsuit.inputs.capture.conditions import SPECIES, as_variables, covariate_column, refuse
from habsuit.inputs.fish.selection import one_spelling
from habsuit.inputs.source import Input, label
from habsuit.inputs.tables.columns import Column
from habsuit.inputs.tables.reader import read_table
from habsuit.names import find_name, loose, suggest
from habsuit.wording import listed

_SERIAL_ROWS = 8
_CATCH = (
    Column("survey", "text", ("survey_id", "sample", "trip", "event"), required=False),
    Column("occasion", "text", ("pass",), required=False),
    Column("season", "text", ("year", "yr"), required=False),
    Column("date", "date", required=False),
    Column("stream", "text", ("tributary", "creek"), required=False),
    Column("area_ha", "number", ("hectares", "ha"), required=False),
    Column("species", "text", SPECIES.aliases, required=False, blanks=True),
    Column("count", "count", ("n", "number", "catch", "caught", "qty", "quantity"), False),
)


def read_catch_to_correct(
    given: Input,
    posterior: Posterior,
    species: str | None,
    conditions: Mapping[str, float],
    min_length_mm: float,
    notes: Notes,
) -> tuple[pd.DataFrame, list[str]]:
    """Rows of survey, species, count and variables; and the species to correct."""
    variables = list(dict.fromkeys([*posterior.variables, *(["length"] if min_length_mm else [])]))
    name = label(given, "survey")
    table = read_table(given, "survey", [*_CATCH, *map(covariate_column, variables)], notes)
    with blame(name):
        table = _with_conditions(as_variables(table), conditions, variables, notes)
        if absent := [column_of(variable) for variable in variables if variable not in table]:
            raise InputError(
                f"it has no column {listed(map(repr, absent))}, which the correction needs. Add "
                "it, or give one value for the whole survey.",
                code="missing_column",
            )
        table = _in_surveys(table.assign(count=_counts(table, name, notes)), name, notes)
        table, wanted = _of_species(table, posterior, species, name, notes)
        caught = table["species"].isin(wanted) & (table["count"] > 0)
        for variable in (v for v in variables if v != "length"):
            empty = table.index[caught & table[variable].isna()]
            refuse(empty, f"{column_of(variable)} is empty", "Fill it in.")
        if "length" in variables:
            table = _measured(table, caught, min_length_mm, name, notes)
    return table, wanted


def read_conditions(
    given: Input | None,
    posterior: Posterior,
    species: str | None,
    conditions: Mapping[str, float],
    notes: Notes,
) -> pd.DataFrame:
    """Rows of species and variables to predict for. What is not given is the trial's mean."""
    switches = [name for name in SWITCHES if any(name in term for term in posterior.terms)]
    table = pd.DataFrame(index=[0])
    if given is not None:
        columns = [SPECIES, *map(covariate_column, posterior.variables)]
        columns += [Column(name, "flag", required=False) for name in switches]
        table = read_table(given, "conditions", columns, notes)
    with blame("conditions" if given is None else label(given, "conditions")):
        if given is not None and table.columns.empty:
            known = listed(["species", *map(column_of, posterior.variables)])
            raise InputError(f"it has none of the columns {known}.", code="missing_column")
        table = _with_conditions(as_variables(table), conditions, posterior.variables, notes)
    chosen = [known_species(species, posterior)] if species else list(posterior.species)
    if "species" in table:
        if species:
            table = table[table["species"].map(loose) == loose(species)]
        table = table.assign(species=[known_species(s, posterior) for s in table["species"]])
    else:
        table = pd.DataFrame({"species": chosen}).merge(table, how="cross")
    if unset := [v for v in posterior.variables if v not in table or table[v].isna().any()]:
        notes.info(
            f"The trial's mean was used for {listed(map(column_of, unset))} where not given.",
            code="trial_mean_used",
        )
    return posterior.typical(table)


def known_species(name: str, posterior: Posterior) -> str:
    if posterior.species == (UNNAMED,):
        return UNNAMED
    if (known := find_name(name, posterior.species)) is None:
        raise InputError(
            f"The calibration has no {name!r}. {suggest(name, posterior.species)}",
            code="unknown_species",
        )
    return known


def _with_conditions(
    table: pd.DataFrame, conditions: Mapping[str, float], variables: list[str], notes: Notes
) -> pd.DataFrame:
    """Values given for the whole table fill its absent columns and empty cells."""
    for key, value in conditions.items():
        name = variable_of(key)
        if not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(
                f"{key} is {value!r}, but it should be a number.",
                code="bad_setting",
                about="capture.conditions",
            )
        if value < 0 and column_of(name) != name:
            raise InputError(
                f"{key} is {value:g}, but it cannot be negative.",
                code="bad_setting",
                about="capture.conditions",
            )
        if name not in variables:
            used = listed(map(column_of, variables)) or "no covariates"
            notes.warn(
                f"{key} was not used: the calibration depends on {used}.",
                code="condition_unused",
                about="capture.conditions",
            )
        elif name in table and table[name].notna().all():
            notes.warn(
                f"{key} = {value:g} was not used, as the table has its own.",
                code="condition_unused",
                about="capture.conditions",
            )
        else:
            table = table.assign(**{name: table[name].fillna(value) if name in table else value})
    return table


def _counts(table: pd.DataFrame, name: str, notes: Notes) -> pd.Series:
    if "count" not in table:
        notes.info(
            f"{name} has no count column, so each row was taken as one fish.",
            code="row_is_one_fish",
        )
        return pd.Series(1, table.index)
    if len(table) >= _SERIAL_ROWS and (table["count"].diff() == 1).mean() > 0.7:
        raise InputError(
            "its column of counts runs 1, 2, 3 like serial numbers. If it numbers the fish, rename "
            "it to fish_id.",
            code="counts_like_serial_numbers",
        )
    return table["count"]


def _in_surveys(table: pd.DataFrame, name: str, notes: Notes) -> pd.DataFrame:
    """Name each row's survey. Two passes that were taken as one would double the fish."""
    if "date" in table:
        table = table.assign(date=table["date"].dt.strftime("%Y-%m-%d"))
    for column in {"survey", "stream"} & {*table}:
        table = table.assign(**{column: one_spelling(table[column], name, notes)})
    keys = [key for key in ("stream", "season", "survey", "occasion") if key in table]
    if "date" in table and not {"survey", "occasion"} & {*keys}:
        keys = [*(key for key in keys if key != "season"), "date"]
        if table["date"].nunique() > 1:
            notes.warn(
                f"{name} has no survey column, so each date was taken as a pass of its own. If a "
                "pass took several days, add a survey column that names it.",
                code="dates_taken_as_passes",
            )
    if "survey" in table and (table.groupby("survey")[keys].nunique() == 1).all(axis=None):
        keys = ["survey"]
    table = table.assign(survey=table[keys].agg(", ".join, axis=1) if keys else "all")
    if "area_ha" in table:
        area = table["area_ha"]
        refuse(table.index[~(area > 0)], "area_ha should be greater than 0", "Correct it.")
        refuse(
            table.index[area != area.groupby(table["survey"]).transform("first")],
            "area_ha differs from the survey's first row",
            "Give the whole survey's hectares in each row, or name the surveys apart.",
        )
    return table


def _of_species(
    table: pd.DataFrame, posterior: Posterior, species: str | None, name: str, notes: Notes
) -> tuple[pd.DataFrame, list[str]]:
    """The table with species spelt as the calibration spells them."""
    chosen = [known_species(species, posterior)] if species else list(posterior.species)
    if "species" not in table:
        if len(chosen) > 1:
            raise InputError(
                f"it has no species column. Add one, or choose from {listed(chosen)}.",
                code="missing_column",
            )
        return table.assign(species=chosen[0]), chosen
    caught = table["count"] > 0
    fix = "Fill it in. For a survey that caught nothing, add a count column, with 0 there."
    refuse(table.index[caught & table["species"].isna()], "species is empty", fix)
    written = list(table["species"].dropna().unique())
    spelt = {s: find_name(s, posterior.species) for s in written}
    if posterior.species == (UNNAMED,):
        if not species and len({*map(loose, written)}) > 1:
            raise InputError(
                f"the calibration names no species. Choose it from {listed(written)}.",
                code="choose_species",
            )
        spelt = {s: UNNAMED if loose(s) == loose(species or s) else None for s in written}
    others = [s for s in written if spelt[s] is None]
    if others and not any(spelt.values()):
        raise InputError(
            f"none of its species ({listed(others)}) is {listed(chosen) if species else 'known'}. "
            f"{suggest(others[0], posterior.species)} If none was caught, add a row with count 0.",
            code="species_absent",
        )
    if others:
        number = table.loc[table["species"].isin(others), "count"].sum()
        notes.warn(
            f"{name}: {number:,} fish were left out, as the calibration has no {listed(others)}. "
            f"{suggest(others[0], posterior.species)}",
            code="species_not_calibrated",
        )
    present = [s for s in chosen if s in spelt.values()]
    return table.assign(species=table["species"].map(spelt)), present or chosen


def _measured(
    table: pd.DataFrame, caught: pd.Series, min_length_mm: float, name: str, notes: Notes
) -> pd.DataFrame:
    """An unmeasured fish takes the median length of its species in its survey."""
    unmeasured = caught & table["length"].isna()
    if unmeasured.any():
        medians = table[caught].groupby(["survey", "species"])["length"].transform("median")
        table = table.assign(length=table["length"].fillna(medians))
        empty = table.index[caught & table["length"].isna()]
        refuse(empty, "length_mm is empty for every such fish in its survey", "Fill some in.")
        notes.warn(
            f"{name}: {table.loc[unmeasured, 'count'].sum():,} fish with no length took the median "
            "of their species in their survey.",
            code="missing_lengths",
        )
    if short := table.loc[caught & (table["length"] < min_length_mm), "count"].sum():
        notes.info(
            f"{name}: {short:,} fish under {min_length_mm:g} mm were left out.",
            code="young_left_out",
        )
    return table
