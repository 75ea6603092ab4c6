"""How outdoor panels stray from a calibrated model, by restricted maximum likelihood.

Within an exposure group the departures are the sum of: a multiplier for each specimen, one for
the group, a shift in the group's dose, a drift that the group shares, and reading error.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from engine.arrays import Floats, Ints
from engine.model import Scatter

_PARTS = ("specimen_sd", "group_sd", "error_sd", "mismatch_sd", "wander_sd", "wander_span")
_PRIOR_LOG_SD = 1.0
"""Each part is thought to lie within a factor e of a first guess, until the panels say more."""
_MOST_READINGS = 240
"""Of one group. The cost is cubic, and further readings of one group add little."""


@dataclass(frozen=True)
class Group:
    """One exposure group's readings about their prediction."""

    predicted: Floats
    residual: Floats
    specimen: Ints
    slopes: Floats
    """The prediction's derivatives in the calibrated parameters, the log dose factor first."""

    def thinned(self) -> "Group":
        """At most `_MOST_READINGS` readings, evenly spread."""
        count = len(self.predicted)
        rows = np.linspace(0, count - 1, min(count, _MOST_READINGS)).round().astype(int)
        return Group(*(values[rows] for values in vars(self).values()))

    def parts(self, scatter: Scatter) -> list[Floats]:
        """The covariance's terms, in the order of `_PARTS`."""
        outer, size = np.outer(self.predicted, self.predicted), np.abs(self.predicted)
        return [
            scatter.specimen_sd**2 * outer * (self.specimen[:, None] == self.specimen),
            scatter.group_sd**2 * outer,
            scatter.error_sd**2 * np.eye(len(size)),
            scatter.mismatch_sd**2 * np.outer(self.slopes[:, 0], self.slopes[:, 0]),
            scatter.wander_covariance(size[:, None], size),
        ]

    def covariance(self, scatter: Scatter) -> Floats:
        """Of the readings."""
        return np.asarray(np.sum(self.parts(scatter), axis=0))


def _restricted(groups: list[Group], scatter: Scatter) -> tuple[float, Floats, Floats]:
    """Minus the restricted log-likelihood, with its gradient and information in the parts' logs."""
    parts = [group.parts(scatter) for group in groups]
    covariances = [np.sum(terms, axis=0) for terms in parts]
    inverses = [np.linalg.inv(covariance) for covariance in covariances]
    weighted = [inverse @ group.slopes for inverse, group in zip(inverses, groups, strict=True)]
    precision = np.sum([w.T @ g.slopes for w, g in zip(weighted, groups, strict=True)], axis=0)
    spread = np.linalg.pinv(precision)
    shift = spread @ np.sum([g.residual @ w for w, g in zip(weighted, groups, strict=True)], axis=0)
    longer = replace(scatter, wander_span=scatter.wander_span * np.exp(1e-5))
    value = np.linalg.slogdet(precision)[1] / 2
    gradient, information = np.zeros(len(_PARTS)), np.zeros((len(_PARTS), len(_PARTS)))
    for i, group in enumerate(groups):
        residual, size = group.residual - group.slopes @ shift, np.abs(group.predicted)
        pull = inverses[i] @ residual
        projection = inverses[i] - weighted[i] @ spread @ weighted[i].T
        by_span = (longer.wander_covariance(size[:, None], size) - parts[i][-1]) / 2e-5
        changes = 2 * np.array([*parts[i], by_span])
        moved = changes @ pull
        value += (np.linalg.slogdet(covariances[i])[1] + residual @ pull) / 2
        gradient += (changes.reshape(len(_PARTS), -1) @ projection.ravel() - moved @ pull) / 2
        information += moved @ projection @ moved.T / 2
    return float(value), gradient, information


def fit_scatter(groups: list[Group], lab: Scatter) -> Scatter:
    """The scatter outdoors, held near the laboratory's where the panels are too few to say."""
    groups = [group.thinned() for group in groups]
    size = max(float(np.abs(group.predicted).max()) for group in groups)
    error_sd = max(lab.error_sd, 0.002 * size)
    guess = np.log(
        [max(lab.specimen_sd, 0.05), max(lab.group_sd, 0.05), error_sd, 0.2, 0.04 * size, size / 2]
    )

    def scatter_at(logs: Floats) -> Scatter:
        return Scatter(df=1.0, **dict(zip(_PARTS, np.exp(logs).tolist(), strict=True)))

    def cost(logs: Floats) -> tuple[float, Floats]:
        value, gradient, _ = _restricted(groups, scatter_at(logs))
        off = (logs - guess) / _PRIOR_LOG_SD
        return value + float(off @ off) / 2, gradient + off / _PRIOR_LOG_SD

    bounds = np.column_stack([guess - 5, guess + 5])
    logs = minimize(cost, guess, jac=True, bounds=bounds, options={"gtol": 0.01, "ftol": 1e-10}).x
    scatter = scatter_at(logs)

    # Satterthwaite's degrees of freedom, for the variance of an average reading.
    information = _restricted(groups, scatter)[2] + np.eye(len(_PARTS)) / _PRIOR_LOG_SD**2
    traces = np.sum([[np.trace(term) for term in g.parts(scatter)] for g in groups], axis=0)
    shares = np.append(2 * traces / traces.sum(), 0.0)
    return replace(scatter, df=max(3.0, float(2 / (shares @ np.linalg.solve(information, shares)))))
