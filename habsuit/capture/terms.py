"""The terms of a capture or movement model, each shared or with a coefficient by species."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import TypeAlias

from habsuit import formula

# The variables of a term, sorted, each as often as its power. The intercept has none.
Term: TypeAlias = tuple[str, ...]

# The columns that hold the paper's covariates. Any other covariate is named as its column is.
COLUMNS = {
    "length": "length_mm",
    "wood": "wood_m3",
    "secchi": "secchi_m",
    "conductivity": "conductivity_us_cm",
}
SWITCHES = ("radio", "previous")  # 0 or 1, and 0 for a fish that has never been handled
_ALIASES = {column: name for name, column in COLUMNS.items()}
_MOST_TERMS = 60


@dataclass(frozen=True)
class Formula:
    """Terms, and for each whether every species has a coefficient of its own.

    >>> print(parse("species * (length + Length^2) + secchi_m + wood × length"))
    species + species:length + species:length^2 + secchi + length:wood
    """

    terms: tuple[Term, ...]
    by_species: tuple[bool, ...]

    @property
    def variables(self) -> list[str]:
        return list(dict.fromkeys(name for term in self.terms for name in term))

    def without(self, variables: Iterable[str]) -> Formula:
        unwanted = set(variables)
        kept = [at for at, term in enumerate(self.terms) if unwanted.isdisjoint(term)]
        return Formula(tuple(self.terms[i] for i in kept), tuple(self.by_species[i] for i in kept))

    def __str__(self) -> str:
        words = [
            ":".join(["species"] * own + [term_name(term)] * bool(term))
            for term, own in zip(self.terms, self.by_species, strict=True)
        ]
        return " + ".join(filter(None, words)) or "1"


def term_name(term: Term) -> str:
    """A term as it is written in tables and files.

    >>> term_name(()), term_name(("length", "length", "wood"))
    ('intercept', 'length^2:wood')
    """
    powers = [(name, len(list(same))) for name, same in groupby(term)]
    return ":".join(name if n == 1 else f"{name}^{n}" for name, n in powers) or "intercept"


def column_of(variable: str) -> str:
    return COLUMNS.get(variable, variable)


def variable_of(column: str) -> str:
    return _ALIASES.get(column.casefold(), column.casefold())


def parse(text: str) -> Formula:
    """A formula. It always has an intercept, so ``species - 1`` is the same as ``species``."""
    written = [
        tuple(factor.name for factor in term) for term in formula.parse_formula(text, _multiplied)
    ]
    if () not in written and ("species",) not in written:
        raise formula.needs_intercept(text)
    if len(written) > _MOST_TERMS + 1:
        raise formula.unreadable(text, f"it has more than {_MOST_TERMS} terms")
    by_species: dict[Term, bool] = {(): False}
    for names in written:
        term = tuple(name for name in names if name != "species")
        by_species[term] = by_species.get(term, False) or "species" in names
    return Formula(tuple(by_species), tuple(by_species.values()))


def _multiplied(term: formula.Term) -> formula.Term:
    """Each variable as often as its power. A switch times itself is the same switch."""
    names = [variable_of(name) for name, power in term if name != "intercept" for _ in range(power)]
    once = {name for name in names if name in ("species", *SWITCHES)}
    return tuple(map(formula.Factor, sorted([*once, *(n for n in names if n not in once)])))
