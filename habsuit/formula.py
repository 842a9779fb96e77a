"""The parser of model formulas, which are written as in R and never run as code.

    sum     = [signs] product (signs product)*
    product = joined ("*" joined)*
    joined  = atom (":" atom)*
    atom    = name ["^" 2 or 3] | "1" | "0" | "(" sum ")"

Unlike R's, ``length^2`` is the square of length. ``**2`` and ``²`` say the same, ``×`` is ``:``,
and a lone ``.`` is a constant, as in Program MARK.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from habsuit.errors import InputError


class Factor(NamedTuple):
    name: str
    power: int = 1

    def __str__(self) -> str:
        return self.name if self.power == 1 else f"{self.name}^{self.power}"


Term: TypeAlias = tuple[Factor, ...]  # multiplied together; the intercept has none

_MOST_TERMS, _MOST_CHARACTERS, _DEEPEST = 2000, 20_000, 50


def _each_once(term: Term) -> Term:
    return tuple(dict.fromkeys(term))


def parse_formula(text: str, simplify: Callable[[Term], Term] = _each_once) -> list[Term]:
    """A formula's terms as they are written, after the intercept unless that is taken out.

    ``simplify`` says what a product of factors comes to. By default, as in R, ``a:a`` is ``a``.

    >>> [":".join(map(str, term)) for term in parse_formula("~ group * period + length**2")]
    ['', 'group', 'period', 'group:period', 'length^2']
    >>> parse_formula("period - 1")
    [(Factor(name='period', power=1),)]
    """
    if len(text) > _MOST_CHARACTERS:
        raise unreadable(f"{text[:40]}…", f"it is longer than {_MOST_CHARACTERS:,} characters")
    return _Parser(text, simplify).whole()


def unreadable(text: str, cause: str) -> InputError:
    return InputError(
        f"the formula {text!r} cannot be read: {cause}. Join names with +, : and *, as in "
        '"a + a:b + length^2". Functions such as log() need a column of their own.',
        code="bad_formula",
    )


def needs_intercept(text: str) -> InputError:
    return InputError(
        f"the formula {text!r} needs its intercept. Take out the 0 or -1.", code="bad_formula"
    )


class _Parser:
    def __init__(self, text: str, simplify: Callable[[Term], Term]) -> None:
        self._text, self._simplify, self._depth = text, simplify, 0
        plain = text.strip().removeprefix("~").replace("×", ":").replace("**", "^")
        plain = plain.replace("²", "^2").replace("³", "^3")
        self._tokens = re.findall(r"\w+|\S", plain)[::-1]

    def whole(self) -> list[Term]:
        if self._tokens == ["."]:
            return [()]
        terms = self._sum([()])
        if self._tokens:
            raise unreadable(self._text, f"{self._tokens[-1]!r} is out of place")
        return terms

    def _sum(self, terms: list[Term]) -> list[Term]:
        while True:
            adds = True
            while (is_minus := self._take("-")) or self._take("+"):
                adds ^= is_minus
            if self._take("0"):  # no intercept: the opposite of 1
                adds, these = not adds, list[Term]([()])
            else:
                these = self._product()
            if adds:
                terms = self._distinct(terms + these)
            else:
                unwanted = {tuple(sorted(term)) for term in these}
                terms = [term for term in terms if tuple(sorted(term)) not in unwanted]
            if self._tokens[-1:] not in (["+"], ["-"]):
                return terms

    def _product(self) -> list[Term]:
        terms = self._joined()
        while self._take("*"):
            others = self._joined()
            terms = self._distinct(terms + others + self._crossed(terms, others))
        return terms

    def _joined(self) -> list[Term]:
        terms = self._atom()
        while self._take(":"):
            terms = self._distinct(self._crossed(terms, self._atom()))
        return terms

    def _atom(self) -> list[Term]:
        if self._take("("):
            self._depth += 1
            if self._depth > _DEEPEST:
                raise unreadable(self._text, "it has too many brackets")
            terms = self._sum([])
            if not self._take(")"):
                raise unreadable(self._text, "a bracket is not closed")
            self._depth -= 1
            return terms
        if self._take("1"):
            return [()]
        if not self._tokens:
            raise unreadable(self._text, "it ends where a name should follow")
        name, power = self._tokens.pop(), 1
        if not re.match(r"[^\W\d]", name):
            raise unreadable(self._text, f"{name!r} is not a name")
        if self._take("^"):
            power = 2 if self._take("2") else 3 if self._take("3") else 0
            if not power:
                raise unreadable(self._text, "a power must be 2 or 3")
        return [self._simplify((Factor(name, power),))]

    def _take(self, token: str) -> bool:
        return self._tokens[-1:] == [token] and bool(self._tokens.pop())

    def _crossed(self, left: list[Term], right: list[Term]) -> list[Term]:
        self._limit(len(left) * len(right))
        return [self._simplify(one + other) for one in left for other in right]

    def _distinct(self, terms: list[Term]) -> list[Term]:
        """``a:b`` and ``b:a`` are one term, spelt as it first was."""
        first: dict[Term, Term] = {}
        for term in terms:
            first.setdefault(tuple(sorted(term)), term)
        self._limit(len(first))
        return list(first.values())

    def _limit(self, count: int) -> None:
        if count > _MOST_TERMS:
            raise unreadable(self._text, f"it has more than {_MOST_TERMS:,} terms")
