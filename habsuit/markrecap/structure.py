"""A model laid over a data set: from free coefficients to every parameter of every fish."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import logit

from habsuit.errors import InputError, Problems, blame
from habsuit.formula import Term, needs_intercept, parse_formula
from habsuit.markrecap.design_matrix import (
    Variable,
    design_matrix,
    independent,
)
from habsuit.markrecap.histories import Histories, refuse
from habsuit.markrecap.model import PARAMETERS, USED, Model, Parameter
from habsuit.markrecap.parameter_index import ParameterIndex, index_of
from habsuit.markrecap.schedule import BUILT_IN
from habsuit.names import suggest
from habsuit.units import Floats, Ints
from habsuit.wording import listed

Links = dict[str, Floats]  # by parameter, classes × cells: logits, or the log of sigma

_CERTAIN = 1e4  # stands for an infinite link, so that sums stay finite
_SHARES = {"c": "p", "a_prime": "a_double_prime"}


@dataclass(frozen=True)
class Block:
    """The coefficients of one formula, which serves one parameter or two.

    The optimiser sees them rotated so that the columns are orthonormal: a step of 1 in any
    direction then moves the links by about 1, whatever the units of the covariates.
    """

    cells: dict[str, ParameterIndex]
    terms: tuple[Term, ...]
    individual: list[str]  # the covariates of fish that it uses
    centres: dict[str, float]
    levels: dict[str, list[str]]

    @property
    def fixed(self) -> Floats:
        return np.concatenate([cells.fixed for cells in self.cells.values()])

    def matrix(self, fish: pd.DataFrame) -> tuple[sparse.csc_array, list[str]]:
        """A row for each of some fish and each cell; zero where the cell is fixed."""
        times = pd.concat([cells.variables for cells in self.cells.values()])
        free = np.tile(np.isnan(self.fixed), len(fish))
        variables = {}
        for name in [*self.centres, *self.levels]:
            column = fish[name] if name in self.individual else times[name]
            if name in self.levels:
                values = np.maximum(pd.Index(self.levels[name]).get_indexer(column), 0)
            else:
                values = np.nan_to_num(column.to_numpy(float) - self.centres[name])
            spread = values.repeat(len(times)) if name in self.individual else None
            variables[name] = Variable(
                np.tile(values, len(fish)) if spread is None else spread, self.levels.get(name)
            )
        matrix, names = design_matrix(self.terms, variables, len(free))
        return sparse.csc_array(sparse.diags_array(free.astype(float)) @ matrix), names


class Predictor:
    """A block's links for the classes of fish in a data set."""

    def __init__(self, block: Block, classes: pd.DataFrame, start: int) -> None:
        self.block = block
        fish = classes if block.individual else classes.iloc[:1]
        matrix, names = block.matrix(fish)
        self._classes = len(fish)
        self.kept, self.rotation = independent((matrix.T @ matrix).toarray() / len(fish))
        self.names = [names[column] for column in self.kept]
        self.span = slice(start, start + len(self.kept))
        self._matrix = matrix[:, self.kept].tocsr()
        self._transposed = self._matrix.T.tocsr()
        with np.errstate(divide="ignore"):
            link = np.log(block.fixed) if "sigma" in block.cells else logit(block.fixed)
        self._offset = np.nan_to_num(link, posinf=_CERTAIN, neginf=-_CERTAIN)
        self._width = len(self._offset) // len(block.cells)

    def links(self, theta: Floats) -> Links:
        moved = (self._matrix @ (self.rotation @ theta[self.span])).reshape(self._classes, -1)
        both, width = moved + self._offset, self._width
        return {n: both[:, i * width : (i + 1) * width] for i, n in enumerate(self.block.cells)}

    def pull_back(self, by_link: Links) -> Floats:
        joined = np.concatenate([by_link[name] for name in self.block.cells], axis=1)
        return self.rotation.T @ (self._transposed @ joined.ravel())

    def nearest(self, links: Links) -> Floats:
        """The coefficients that come closest to some links, by least squares."""
        return self.pull_back(links) / self._classes

    def rows(self, fish: pd.DataFrame) -> Floats:
        """Fish × cells × coefficients: how the links of some fish follow the coefficients."""
        matrix = self.block.matrix(fish)[0][:, self.kept] @ self.rotation
        return matrix.reshape(len(fish), len(self._offset), len(self.kept))


class Structure:
    """Fish that agree in every covariate the model uses form a class, and share parameters."""

    def __init__(self, model: Model, histories: Histories) -> None:
        blocks = _blocks(model, histories)
        used = list(dict.fromkeys(name for block in blocks for name in block.individual))
        self.class_of, self.classes = classify(histories.covariates, used)
        self.predictors: list[Predictor] = []
        self.size = 0
        for block in blocks:
            with blame(next(iter(block.cells))):
                self.predictors.append(Predictor(block, self.classes, self.size))
            self.size = self.predictors[-1].span.stop
        self.cells = {name: cells for block in blocks for name, cells in block.cells.items()}
        self.heterogeneous = bool((self.cells["sigma"].fixed != 0).any())
        self.continuous = [n for b in blocks for n in b.individual if n in b.centres]
        self._free = [predictor for predictor in self.predictors if predictor.kept]
        self._held: Links = {}
        for predictor in self.predictors:
            self._held |= predictor.links(np.zeros(self.size))

    def links(self, theta: Floats) -> Links:
        links = dict(self._held)
        for predictor in self._free:
            links |= predictor.links(theta)
        return links

    def pull_back(self, by_link: Links) -> Floats:
        """A gradient in the links as one in the coefficients. Links left out count as zero."""
        gradient = np.zeros(self.size)
        for predictor in self._free:
            if all(name in by_link for name in predictor.block.cells):
                gradient[predictor.span] = predictor.pull_back(by_link)
        return gradient

    def nearest(self, links: Links) -> Floats:
        return np.concatenate([np.zeros(0), *(one.nearest(links) for one in self._free)])


def classify(covariates: pd.DataFrame, names: Sequence[str]) -> tuple[Ints, pd.DataFrame]:
    """The class of each row by some columns, and one row for each class."""
    if not names:
        return np.zeros(len(covariates), dtype=np.intp), pd.DataFrame(index=range(1))
    grouped = covariates.groupby(list(names), sort=False, dropna=False)
    return grouped.ngroup().to_numpy(), grouped.head(1)[list(names)].reset_index(drop=True)


def _blocks(model: Model, histories: Histories) -> list[Block]:
    design, problems, blocks = histories.schedule.design, Problems(), []
    if unused := [n for n in PARAMETERS if n in model.model_fields_set and n not in USED[design]]:
        problems.add(
            f"the {design} design has no {listed(unused)}; it has {listed(USED[design], 10)}. "
            "Remove it, or choose another design.",
            code="unknown_parameter",
        )
    shared = {
        name: owner
        for name, owner in _SHARES.items()
        if getattr(model, name).formula.strip() == owner
    }
    for name in PARAMETERS:
        if name not in shared:
            rule: Parameter = getattr(model, name)
            with problems.gather(), blame(name):
                cells = {name: index_of(name, rule, histories)}
                for other in (other for other, owner in shared.items() if owner == name):
                    own: Parameter = getattr(model, other)
                    if own.tie:
                        raise InputError(
                            f"{other} shares its formula, so put the tie on {name}.", code="bad_tie"
                        )
                    both = rule.model_copy(update={"fixed": rule.fixed | own.fixed})
                    cells[other] = index_of(other, both, histories)
                blocks.append(_block(cells, rule.formula, histories))
    problems.raise_any()
    return blocks


def _block(cells: dict[str, ParameterIndex], formula: str, histories: Histories) -> Block:
    written = parse_formula(formula)
    terms = tuple(sorted(filter(None, written), key=len))  # main effects first, as in R
    fish = histories.covariates
    times = pd.concat([one.variables[np.isnan(one.fixed)] for one in cells.values()])
    labels = [
        label for one in cells.values() for label in np.array(one.labels)[np.isnan(one.fixed)]
    ]
    individual, centres, levels = [], {}, {}
    for name in dict.fromkeys(factor.name for term in terms for factor in term):
        weights = None
        if name in times:
            if name in fish and name not in BUILT_IN:
                raise InputError(
                    f"{name!r} is a covariate of both fish and times. Rename one.",
                    code="bad_covariate",
                )
            column, places = times[name], [f"period or occasion {label}" for label in labels]
        elif name in fish:
            column, places, weights = fish[name], list(histories.places), histories.count
            individual.append(name)
        else:
            hint = suggest(name, [*times.columns, *fish.columns])
            raise InputError(
                f"its formula names {name!r}, which is unknown here. {hint}", code="bad_formula"
            )
        absent = (column.isna() | column.isin([np.inf, -np.inf])).to_numpy()
        refuse(places, (absent, f"{name} is missing. Fill it in, or take it out of the formula."))
        if pd.api.types.is_numeric_dtype(column) and name != "group":
            centres[name] = float(np.average(column, weights=weights)) if len(column) else 0.0
        else:
            levels[name] = list(column.unique()) or [""]
    if not any(all(factor.name in levels for factor in term) for term in written):
        raise needs_intercept(formula)
    return Block(cells, terms, individual, centres, levels)
