"""One probit model, fitted by statsmodels as far as the data allow."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd
import scipy
from scipy import special

from habsuit.occurrence.probit.predictors import TERMS, Predictors, ProbitDesign
from habsuit.units import Bools, Floats
from habsuit.wording import counted, listed

TOLERANCE = 1e-6
Status = Literal["fitted", "partly separated", "separated", "too few sites", "not converged"]
ESTIMATES = ("estimate", "se", "low", "high", "p")
LEAST_OF_EACH = 5  # presences, and absences


def separated_sites(terms: Floats, present: Bools) -> tuple[Bools, Floats]:
    """The sites that can be foretold perfectly, and a direction of the coefficients that does so.

    This is separation, as Albert and Anderson (1984) defined it.

    Along such a direction no site fits worse and these fit ever better, so the likelihood has no
    peak. Finding one is a linear programme. The terms should be of similar size.
    """
    signed = terms * np.where(present, 1.0, -1.0)[:, None]
    separated, direction = np.zeros(len(terms), bool), np.zeros(terms.shape[1])
    while not separated.all():
        gain = signed[~separated].sum(axis=0)
        best = scipy.optimize.linprog(
            -gain, A_ub=-signed, b_ub=np.zeros(len(signed)), bounds=(-1, 1)
        )
        if not best.success or not (more := ~separated & (signed @ best.x > TOLERANCE)).any():
            break
        separated, direction = separated | more, direction + best.x
    return separated, direction


def independent_columns(terms: Floats) -> Bools:
    """The columns that add something to those before them."""
    keep = np.zeros(terms.shape[1], bool)
    for column in range(len(keep)):
        keep[column] = True
        keep[column] = np.linalg.matrix_rank(terms[:, keep], rtol=1e-9) == keep.sum()
    return keep


def determined_columns(terms: Floats) -> Bools:
    """The columns that the others cannot stand in for, whose coefficients these rows settle."""
    rank = np.linalg.matrix_rank(terms, rtol=1e-9)
    others = (np.delete(terms, column, axis=1) for column in range(terms.shape[1]))
    return np.array([np.linalg.matrix_rank(rest, rtol=1e-9) < rank for rest in others])


@dataclass(frozen=True)
class Curve:
    """What it takes to predict."""

    design: ProbitDesign
    weights: pd.Series
    separating: pd.Series

    def predict(self, sites: pd.DataFrame) -> pd.DataFrame:
        """Each site's ``probability``, and whether it lies ``outside`` the surveyed range."""
        terms = self.design.terms(sites)[self.weights.index].to_numpy()
        probability = special.ndtr(terms @ self.weights.to_numpy())
        side = terms @ self.separating.to_numpy()
        probability = np.where(np.abs(side) > TOLERANCE, side > 0, probability)
        columns = {"probability": probability, "outside": self.design.outside(sites)}
        return pd.DataFrame(columns, index=sites.index)


@dataclass(frozen=True)
class ProbitModel:
    status: Status
    message: str
    presences: int
    absences: int
    curve: Curve | None = None
    loglik: float = np.nan
    df: int = 0
    coefficients: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=ESTIMATES))

    def summary(self) -> dict[str, Any]:
        """The fit, and its likelihood-ratio test against a constant probability."""
        counts = np.array([self.presences, self.absences])
        n = int(counts.sum())
        llr = 2 * (self.loglik - float(special.xlogy(counts, counts / max(n, 1)).sum()))
        return {
            "status": self.status,
            "n": n,
            "presences": self.presences,
            "absences": self.absences,
            "loglik": self.loglik,
            "llr": llr,
            "df": self.df if self.curve else None,
            "llr_p": float(scipy.stats.chi2.sf(llr, self.df)),
            "message": self.message,
        }


def fit_probit(sites: pd.DataFrame, predictors: Predictors) -> ProbitModel:
    """Fit sites that lack no predictor. Trouble becomes the model's status, not an error.

        P(present) = Φ(b0 + b1 U + b2 M + b3 U M + b4 [any SAV] + b5 [complete SAV])

    U and M are the arcsine square roots of the upstream and mid-channel indices (Love et al. 2015,
    Table 3). The user's own predictors are added to the sum.
    """
    present = sites["present"].to_numpy(bool)
    counts = int(present.sum()), int((~present).sum())
    if min(counts) < LEAST_OF_EACH:
        found = f"{counted(counts[0], 'presence')} and {counted(counts[1], 'absence')}"
        message = f"It has {found}, and needs {LEAST_OF_EACH} of each."
        return ProbitModel("too few sites", message, *counts)
    design = ProbitDesign(sites, predictors)
    terms = design.terms(sites)
    scale = terms.abs().max().replace(0, 1)
    varies = independent_columns((terms / scale).to_numpy())
    names, scale = terms.columns[varies], scale[varies]
    x = (terms[names] / scale).to_numpy()
    said = [_left_out(terms.columns[~varies])] if not varies.all() else []

    # Under separation the likelihood rises towards that of the other sites alone, and whatever
    # those sites determine has its usual estimate.
    separated, direction = separated_sites(x, present)
    rest = ~separated
    finite = determined_columns(x[rest]) if rest.any() else np.zeros(len(names), bool)
    if separated.any():
        said.append(_separation(names[~finite], present[separated], len(present)))
        if not np.isin(x[:, ~finite], (0, 1)).all() or not rest.any():
            return ProbitModel("separated", " ".join(said), *counts)
    used = independent_columns(x[rest])
    fitted = _maximise(x[rest][:, used], present[rest])
    if fitted is None:
        message = "The fit did not converge, so it needs fewer covariates or more sites."
        return ProbitModel("not converged", message, *counts)
    estimate, se = np.zeros((2, len(names)))
    estimate[used], se[used] = fitted.params / scale[used], fitted.bse / scale[used]
    if min(counts) < 5 * (len(names) - 1):
        rarer = "presences" if counts[0] < counts[1] else "absences"
        said.append(f"With under five {rarer} for each predictor, the intervals are rough.")
    return ProbitModel(
        "partly separated" if separated.any() else "fitted",
        " ".join(said),
        *counts,
        Curve(design, pd.Series(estimate, names), direction / scale),
        float(fitted.llf),
        len(names) - 1,
        _wald(pd.Series(estimate, names)[finite], se[finite]).reindex(terms.columns),
    )


def _maximise(terms: Floats, present: Bools) -> Any:
    from statsmodels.discrete.discrete_model import Probit

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # convergence is checked here, and separation before
        try:
            fitted = Probit(present.astype(float), terms).fit(disp=False, maxiter=100)
            sound = fitted.mle_retvals["converged"] and np.isfinite(fitted.bse).all()
        except (np.linalg.LinAlgError, ValueError):
            return None
    return fitted if sound else None


def _wald(estimate: pd.Series, se: Floats) -> pd.DataFrame:
    margin = special.ndtri(0.975) * se
    p = 2 * special.ndtr(-np.abs(estimate) / se)
    columns = estimate, se, estimate - margin, estimate + margin, p
    return pd.DataFrame(dict(zip(ESTIMATES, columns, strict=True)))


def _left_out(names: pd.Index) -> str:
    return f"Left out, as constant here or a repeat of other terms: {_in_words(names)}."


def _separation(names: pd.Index, outcomes: Bools, total: int) -> str:
    if len(outcomes) == total:
        return (
            "Separation: the predictors divide presences from absences perfectly, so no "
            "coefficient has a finite estimate without more sites or fewer predictors."
        )
    kind = ", all with fish," if outcomes.all() else "" if outcomes.any() else ", all without fish,"
    return (
        f"Separation: some sites{kind} are foretold perfectly, so there is no finite estimate for "
        f"{_in_words(names)} until more such sites are sampled."
    )


def _in_words(names: pd.Index) -> str:
    return listed(TERMS.get(name, name) for name in names)
