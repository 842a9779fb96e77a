"""What a model says about each parameter, and the models that have names."""

from __future__ import annotations

from typing import Any

from pydantic import ConfigDict, Field, model_validator

from habsuit.errors import InputError
from habsuit.markrecap.schedule import Design
from habsuit.names import find_name, suggest
from habsuit.settings import Settings, documented

OPEN = ("S", "r", "R", "R_prime", "F", "a_double_prime", "a_prime")
PARAMETERS = (*OPEN, "p", "c", "sigma")

# What each design estimates. The rest are held where they have no effect.
USED: dict[Design, tuple[str, ...]] = {
    "closed": ("p", "c", "sigma"),
    "cjs": ("S", "p"),
    "robust": ("S", "a_double_prime", "a_prime", "p", "c", "sigma"),
    "barker-robust": PARAMETERS,
}
NEUTRAL = dict.fromkeys(PARAMETERS, 0.0) | dict.fromkeys(
    ("S", "F", "a_double_prime", "a_prime"), 1.0
)


@documented
class Parameter(Settings):
    """How one parameter varies. A bare formula, or a number to fix it at, will do for most.

    Examples
    --------
    >>> Parameter(formula="period", tie=[[2013, 2014]], fixed={2012: 0}).fixed
    {'2012': 0.0}
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    formula: str = "1"
    """Terms joined by +, : and *, such as "period + length"; "1" is a constant."""
    tie: tuple[tuple[str, ...], ...] = ()
    """Sets of periods, or of occasions, that the formula treats as one."""
    fixed: dict[str, float] = Field(default={})
    """Values held at a period ("2013"), at an occasion ("2013:2"), or everywhere else ("all")."""

    @model_validator(mode="before")
    @classmethod
    def _from_short_form(cls, value: Any) -> Any:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return {"fixed": {"all": value}}
        return {"formula": value} if isinstance(value, str) else value


@documented
class Model(Settings):
    """One candidate model. Unless it says otherwise, all is constant, c = p and sigma = 0.

    Each parameter takes a formula, a number at which it is fixed, or a ``Parameter``.

    Examples
    --------
    >>> Model(S="period", p="effort + length", F=1).S.formula
    'period'
    """

    S: Parameter = Parameter()
    """Surviving one unit of time."""
    r: Parameter = Parameter()
    """Being reported, given death."""
    R: Parameter = Parameter()
    """Being resighted alive in a unit of time, given survival."""
    R_prime: Parameter = Parameter()
    """Being resighted alive in a unit of time, given an unreported death."""
    F: Parameter = Parameter()
    """Not emigrating for good in a unit of time."""
    a_double_prime: Parameter = Parameter()
    """Being available next period, given available now."""
    a_prime: Parameter = Parameter()
    """Being available next period, given away now; "a_double_prime" makes the two equal."""
    p: Parameter = Parameter()
    """First capture within a period."""
    c: Parameter = Parameter(formula="p")
    """Recapture within a period; "p" shares the formula and coefficients of p."""
    sigma: Parameter = Parameter(fixed={"all": 0})
    """The standard deviation between fish of logit p and logit c."""


NAMED: dict[str, tuple[Design, dict[str, str]]] = {
    "M0": ("closed", {}),
    "Mt": ("closed", {"p": "occasion"}),
    "Mb": ("closed", {"c": "1"}),
    "Mh": ("closed", {"sigma": "1"}),
    "Mth": ("closed", {"p": "occasion", "sigma": "1"}),
    "cjs": ("cjs", {}),
    "robust": ("robust", {"c": "1"}),
    "barker-robust": ("barker-robust", {"c": "1"}),
    # With c = p, as in M0 and in every model of Fabrizio et al. (2018).
    "robust-M0": ("robust", {}),
    "barker-robust-M0": ("barker-robust", {}),
}


def named_models(names: list[str], heterogeneity: bool = False) -> tuple[Design, dict[str, Model]]:
    """The design that some named models share, and the models."""
    designs, models = set(), {}
    for given in names:
        if (name := find_name(given, NAMED)) is None:
            raise InputError(
                f"There is no model {given!r}. {suggest(given, NAMED)}",
                code="unknown_model",
                about="markrecap.models",
            )
        design, formulas = NAMED[name]
        if heterogeneity and design == "cjs":
            raise InputError(
                "Heterogeneity needs several occasions in a period, and cjs has one. Leave it out.",
                code="setting_does_not_apply",
                about="markrecap.heterogeneity",
            )
        if heterogeneity and "sigma" not in formulas:
            name, formulas = f"{name} + heterogeneity", formulas | {"sigma": "1"}
        designs.add(design)
        models[name] = Model.of(formulas)
    if len(designs) != 1:
        raise InputError(
            "Choose one of cjs, robust and barker-robust, or any of M0, Mt, Mb, Mh and Mth: "
            "models of different designs cannot be compared.",
            code="wrong_design",
            about="markrecap.models",
        )
    return designs.pop(), models


def describe(model: Model, design: Design) -> str:
    """A model in one line.

    >>> describe(Model(p="occasion", sigma="1"), "closed")
    'p ~ occasion; c = p; sigma ~ 1'
    """
    parts = []
    for name in USED[design]:
        rule: Parameter = getattr(model, name)
        sign = "=" if rule.formula in ("p", "a_double_prime") else "~"
        rest = f"= {rule.fixed['all']:g}" if "all" in rule.fixed else f"{sign} {rule.formula}"
        extras = [" = ".join(tied) for tied in rule.tie]
        extras += [f"{value:g} at {at}" for at, value in rule.fixed.items() if at != "all"]
        parts.append(f"{name} {rest}" + (f" ({', '.join(extras)})" if extras else ""))
    return "; ".join(parts)
