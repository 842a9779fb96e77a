"""Model formulas. They are parsed by the grammar below, and never run as code.

sum     = product ("+" product)*
product = joined ("*" joined)*
joined  = atom (":" atom)*
atom    = name ["^" 2 or 3] | "1" | "(" sum ")"
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import TypeAlias

from habsuit.errors import InputError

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
_MOST_TERMS, _MOST_CHARACTERS, _DEEPEST = 60, 2000, 10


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
    """A formula. It always has an intercept."""
    if len(text) > _MOST_CHARACTERS:
        raise InputError(
            f"A formula is longer than {_MOST_CHARACTERS:,} characters. Shorten it.",
            code="bad_formula",
        )
    reader = _Reader(text)
    written = reader.sum()
    if reader.tokens:
        raise reader.error(f"{reader.tokens[-1]!r} is out of place")
    by_species: dict[Term, bool] = {(): False}
    for names in written:
        term = tuple(name for name in names if name != "species")
        by_species[term] = by_species.get(term, False) or "species" in names
    return Formula(tuple(by_species), tuple(by_species.values()))


class _Reader:
    def __init__(self, text: str) -> None:
        self.text, self.depth = text, 0
        plain = text.strip().removeprefix("~").replace("×", ":").replace("²", "^2")
        self.tokens = re.findall(r"\w+|\S", plain.replace("**", "^"))[::-1]

    def error(self, cause: str) -> InputError:
        return InputError(
            f"The formula {self.text!r} cannot be read: {cause}. Write names joined by + and :, "
            'such as "species + species:length^2 + secchi".',
            code="bad_formula",
        )

    def sum(self) -> list[Term]:
        return self._chain("+", self._product, lambda a, b: a + b)

    def _product(self) -> list[Term]:
        return self._chain("*", self._joined, lambda a, b: a + b + _crossed(a, b))

    def _joined(self) -> list[Term]:
        return self._chain(":", self._atom, _crossed)

    def _chain(
        self,
        sign: str,
        part: Callable[[], list[Term]],
        join: Callable[[list[Term], list[Term]], list[Term]],
    ) -> list[Term]:
        terms = part()
        while self._take(sign):
            terms = list(dict.fromkeys(join(terms, part())))
            if len(terms) > _MOST_TERMS:
                raise self.error(f"it has more than {_MOST_TERMS} terms")
        return terms

    def _take(self, token: str) -> bool:
        return self.tokens[-1:] == [token] and bool(self.tokens.pop())

    def _atom(self) -> list[Term]:
        if self._take("("):
            self.depth += 1
            if self.depth > _DEEPEST:
                raise self.error("it has too many brackets")
            terms = self.sum()
            if not self._take(")"):
                raise self.error("a bracket is not closed")
            self.depth -= 1
            return terms
        if self._take("1") or self._take("intercept"):
            return [()]
        if not self.tokens:
            raise self.error("it ends where a name should follow")
        name = self.tokens.pop()
        if not name[0].isalpha():
            raise self.error(f"{name!r} is not a name")
        power = 1
        if self._take("^"):
            power = 2 if self._take("2") else 3 if self._take("3") else 0
            if not power:
                raise self.error("a power must be 2 or 3")
        return [_tidy((variable_of(name),) * power)]


def _crossed(left: list[Term], right: list[Term]) -> list[Term]:
    return [_tidy(a + b) for a in left for b in right]


def _tidy(names: Term) -> Term:
    """A switch times itself is the same switch."""
    once = {name for name in names if name in ("species", *SWITCHES)}
    return tuple(sorted([*once, *(name for name in names if name not in once)]))
