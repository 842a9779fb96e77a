"""From a formula's terms to the columns of a design matrix."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import sparse
from scipy.linalg import solve_triangular

from habsuit.errors import InputError
from habsuit.formula import Term
from habsuit.units import Floats, Ints

_MOST_COLUMNS = 2000


@dataclass(frozen=True)
class Variable:
    """Numbers, or where there are ``levels`` the number of each row's level."""

    values: Floats | Ints
    levels: Sequence[str] | None = None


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
            variable = variables[factor.name]
            if variable.levels is None:
                value = value * variable.values**factor.power
                parts.append([str(factor)])
            elif factor.power > 1:
                raise InputError(
                    f"{factor.name} is not a number, and has no power.", code="bad_formula"
                )
            else:
                size = len(variable.levels)
                column = column * size + (variable.values.astype(np.intp) - 1) % size
                parts.append([f"{factor} {variable.levels[(n + 1) % size]}" for n in range(size)])
        if len(names) + np.prod([float(len(part)) for part in parts]) > _MOST_COLUMNS:
            raise InputError(
                f"{':'.join(map(str, term))} has too many levels to fit. Simplify the formula, "
                "or check that a column of numbers holds no text.",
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
