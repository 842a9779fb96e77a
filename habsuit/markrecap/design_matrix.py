"""From a formula to columns of a design matrix. A formula is parsed, and never evaluated."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from scipy import sparse
from scipy.linalg import solve_triangular

from habsuit.errors import InputError
from habsuit.units import Floats, Ints

Term = tuple[str, ...]  # variables multiplied together; "length^2" is one variable

_NAME = r"[^\W\d]\w*(?:\^[23])?"
_MOST_COLUMNS = 2000


@dataclass(frozen=True)
class Variable:
    """Numbers, or where there are ``levels`` the number of each row's level."""

    values: Floats | Ints
    levels: Sequence[str] | None = None


@cache
def parse_formula(text: str) -> tuple[tuple[Term, ...], bool]:
    """The terms of a formula other than the intercept, and whether it keeps the intercept.

    >>> parse_formula("~ group * period + length^2")
    ((('group',), ('period',), ('length^2',), ('group', 'period')), True)
    """
    body = text.strip().removeprefix("~").strip()
    if body in ("1", "."):
        return (), True
    if re.fullmatch(_NAME, body):
        return ((body,),), True
    from formulaic import Formula

    wrong = InputError(
        f"the formula {text!r} cannot be read. Join names with +, : and *, as in "
        '"period + length + length^2". Functions such as log() need a column of their own.',
        code="bad_formula",
    )
    if not re.fullmatch(r"[n01+\-:*() ]+", re.sub(_NAME, "n", body)) or re.search(
        r"\w\s*\(|\*\s*\*", body
    ):
        raise wrong
    try:
        parsed = Formula(re.sub(_NAME, r"`\g<0>`", body))
    except Exception:  # the parser's errors have no common base
        raise wrong from None
    terms = [tuple(factor.expr for factor in term.factors) for term in parsed]
    return tuple(term for term in terms if term != ("1",)), ("1",) in terms


def variable_of(factor: str) -> str:
    return factor.partition("^")[0]


def design_matrix(
    terms: Sequence[Term], variables: Mapping[str, Variable], rows: int
) -> tuple[sparse.csc_array, list[str]]:
    """An intercept and a column for every level of every term, redundant ones included.

    A term's first level comes last, so that it is the one that ``independent`` drops.
    """
    blocks, names = [sparse.csc_array(np.ones((rows, 1)))], ["intercept"]
    for term in terms:
        value, column, parts = np.ones(rows), np.zeros(rows, dtype=np.intp), []
        for factor in term:
            variable = variables[variable_of(factor)]
            if variable.levels is None:
                value = value * variable.values ** int(factor.partition("^")[2] or 1)
                parts.append([factor])
            elif "^" in factor:
                raise InputError(
                    f"{variable_of(factor)} is not a number, and has no power.", code="bad_formula"
                )
            else:
                size = len(variable.levels)
                column = column * size + (variable.values.astype(np.intp) - 1) % size
                parts.append([f"{factor} {variable.levels[(n + 1) % size]}" for n in range(size)])
        if len(names) + np.prod([float(len(part)) for part in parts]) > _MOST_COLUMNS:
            raise InputError(
                f"{':'.join(term)} has too many levels to fit. Simplify the formula, or check "
                "that a column of numbers holds no text.",
                code="bad_formula",
            )
        labels = [" × ".join(combination) for combination in product(*parts)]
        blocks.append(sparse.csc_array((value, (np.arange(rows), column)), (rows, len(labels))))
        names += labels
    return sparse.hstack(blocks, format="csc"), names


def independent(gram: Floats) -> tuple[list[int], Floats]:
    """From X'X: the columns that earlier ones do not imply, and a T making them orthonormal."""
    kept: list[int] = []
    root = np.zeros_like(gram)
    for column in range(len(gram)):
        size = len(kept)
        along = solve_triangular(root[:size, :size], gram[kept, column], lower=True) if size else []
        left = gram[column, column] - np.dot(along, along)
        if left > 1e-9 * gram[column, column]:
            root[size, :size], root[size, size] = along, np.sqrt(left)
            kept.append(column)
    size = len(kept)
    return kept, np.linalg.inv(root[:size, :size]).T.astype(float)
