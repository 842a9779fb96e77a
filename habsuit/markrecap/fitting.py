"""Fitting one model, and saying which of its estimates can be believed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from habsuit.markrecap.histories import Histories, merged, refuse, sums
from habsuit.markrecap.likelihood import Likelihood, any_capture
from habsuit.markrecap.optimise import Maximum, maximise, starting_point
from habsuit.markrecap.structure import Structure
from habsuit.markrecap.within_period import LARGEST_LOG_SIGMA, Patterns, sigma_of
from habsuit.units import Bools, Floats

OK, FIXED = "ok", "fixed"
BOUNDARY, CONFOUNDED, UNCONVERGED = "boundary", "confounded", "unconverged"

_IMPOSSIBLE = -690.0  # the log of the smallest probability that the likelihood returns


@dataclass(frozen=True)
class Fit:
    likelihood: Likelihood
    maximum: Maximum

    def standard_errors(self, gradients: Floats) -> tuple[Floats, Bools]:
        """The standard errors of some quantities, and whether each drifts where all is flat."""
        drift = np.linalg.norm(gradients @ (self.maximum.flat * self.maximum.slack), axis=-1)
        size = np.linalg.norm(gradients, axis=-1)
        se = np.linalg.norm(gradients @ self.maximum.root, axis=-1)
        return se, drift > 3 * np.maximum(size, 0.1)


def likelihood_of(structure: Structure, histories: Histories) -> Likelihood:
    """The likelihood, once it is known that the fixed values rule out no history."""
    likelihood = Likelihood(structure, histories, structure.class_of)
    logs = likelihood.by_history(starting_point(likelihood))
    cause = (
        "the values that the model fixes make this history impossible, such as a capture where "
        "p is 0. Correct the history, or free the parameter."
    )
    refuse(likelihood.histories.places, (logs < _IMPOSSIBLE, cause))
    return likelihood


def fit_model(likelihood: Likelihood) -> Fit:
    return Fit(likelihood, maximise(likelihood))


def parameters(fit: Fit, fish: pd.DataFrame, groups: list[str]) -> pd.DataFrame:
    """Every parameter at every time that it applies, for some fish named by ``groups``."""
    tables = []
    for predictor in fit.likelihood.structure.predictors:
        rows = np.zeros((len(fish), len(predictor.block.fixed), len(fit.maximum.theta)))
        rows[..., predictor.span] = predictor.rows(fish)
        for (name, cells), part in zip(
            predictor.block.cells.items(),
            np.split(rows, len(predictor.block.cells), axis=1),
            strict=True,
        ):
            fixed = np.tile(cells.fixed[cells.matters], len(fish))
            gradients = part[:, cells.matters].reshape(len(fixed), part.shape[-1])
            table = _from_links(fit, name, gradients)
            held = ~np.isnan(fixed)
            table.loc[held, "estimate"] = fixed[held]
            table.loc[held, ["se", "status"]] = np.nan, FIXED
            place = {
                "parameter": name,
                "group": np.repeat(groups, cells.matters.sum()),
                "period": np.tile(np.array(cells.periods)[cells.matters], len(fish)),
                "time": np.tile(np.array(cells.labels)[cells.matters], len(fish)),
            }
            tables += [pd.DataFrame(place).join(table)] if len(table) else []
    return pd.concat(tables, ignore_index=True)


def _from_links(fit: Fit, name: str, gradients: Floats) -> pd.DataFrame:
    link = gradients @ fit.maximum.theta
    se, drifts = fit.standard_errors(gradients)
    if name == "sigma":
        value = slope = sigma_of(link)
        edge = (drifts & (link < -3)) | (link < -6) | (link >= LARGEST_LOG_SIGMA)
        at_edge = np.where(link < 0, 0.0, np.nan)
    else:
        value, slope = expit(link), expit(link) * expit(-link)
        edge, at_edge = (drifts & (np.abs(link) > 7)) | (np.abs(link) > 14), np.round(value)
    status = np.select([edge, drifts], [BOUNDARY, CONFOUNDED], OK)
    return _judged(fit, np.where(edge, at_edge, value), se * slope, status)


def _judged(fit: Fit, estimate: Floats, se: Floats, status: np.ndarray) -> pd.DataFrame:
    """A table without the numbers that would mislead."""
    if not fit.maximum.converged:
        status = np.full(len(status), UNCONVERGED)
    return pd.DataFrame(
        {
            "estimate": np.where(np.isin(status, [OK, BOUNDARY]), estimate, np.nan),
            "se": np.where(status == OK, se, np.nan),
            "status": status.astype(object),
        }
    )


def coefficients(fit: Fit) -> pd.DataFrame:
    """The coefficients of the formulas, on the logit scale (for sigma, the log scale)."""
    names, terms, blocks = [], [], [np.zeros((0, len(fit.maximum.theta)))]
    for predictor in fit.likelihood.structure.predictors:
        blocks.append(np.zeros((len(predictor.names), len(fit.maximum.theta))))
        blocks[-1][:, predictor.span] = predictor.rotation
        names += [next(iter(predictor.block.cells))] * len(predictor.names)
        terms += predictor.names
    gradients = np.concatenate(blocks)
    size = np.linalg.norm(gradients, axis=1)
    se, drifts = fit.standard_errors(gradients / size[:, None])
    table = _judged(fit, gradients @ fit.maximum.theta, se * size, np.where(drifts, CONFOUNDED, OK))
    table["status"] = table["status"].replace(CONFOUNDED, "not estimable")
    return pd.DataFrame({"parameter": names, "term": terms}).join(table)


def abundance(fit: Fit, histories: Histories) -> pd.DataFrame:
    """The fish available in each period, in all (group "") and in each group.

    This is the estimator of Huggins (1989), where p* is the chance of any capture in the period.

    N is the sum of 1/p* over the fish caught. Its variance is the sum of (1 − p*)/p*², for
    which fish happened to be caught, plus the delta method's, for the estimation of p*.
    """
    structure, schedule = fit.likelihood.structure, histories.schedule
    group = histories.covariates.get("group", pd.Series([""] * len(histories.count)))
    codes, names = pd.factorize(group.fillna("(none)"))
    h, kinds = merged(histories, structure.class_of * len(names) + codes)
    links = structure.links(fit.maximum.theta)
    patterns = Patterns(h, kinds // len(names), links, structure.heterogeneous)
    logs, back = patterns.evaluate(links)
    whom = {"": np.ones(len(kinds), dtype=bool)}
    if len(names) > 1:
        whom |= {name: kinds % len(names) == code for code, name in enumerate(names)}
    rows, estimable = [], _has_abundance(structure, histories)
    for name, among in whom.items():
        for period in np.flatnonzero(estimable):
            chosen = among & h.caught_in[:, period]
            if not chosen.any():
                continue
            count, pattern = h.count[chosen], patterns.missed[period, chosen]
            p_star = any_capture(logs[pattern])
            n, variance = float(count @ (1 / p_star)), count * (1 - p_star) / p_star**2
            gradient = structure.pull_back(back(sums(pattern, variance, len(logs))))
            relative, drifts = fit.standard_errors(gradient / n)
            se, status = np.sqrt(variance.sum() + (relative * n) ** 2), OK
            if p_star.min() < 1e-5 or (drifts and p_star.min() < 1e-3):
                n, status = np.nan, BOUNDARY
            elif drifts:
                status = CONFOUNDED
            elif p_star.min() > 1 - 1e-6:
                n, status = count.sum(), BOUNDARY
            rows.append((schedule.periods[period], name, count.sum(), n, se, status))
    table = pd.DataFrame(rows, columns=["period", "group", "caught", "n", "se", "status"])
    found = _judged(
        fit, table["n"].to_numpy(float), table["se"].to_numpy(float), table["status"].to_numpy(str)
    )
    return table[["period", "group", "caught"]].join(found)


def _has_abundance(structure: Structure, histories: Histories) -> Bools:
    """By period. Fixing p at 1 is a way to take releases as given, and is no census."""
    schedule = histories.schedule
    given = np.logical_or.reduceat(structure.cells["p"].fixed == 1, schedule.starts)
    return ~given & (schedule.design != "cjs")
