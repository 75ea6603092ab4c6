"""The scatter that a new specimen will show.

Maximum likelihood understates it, since the fitted laws absorb part of it. That is nothing with 256
specimens, and with 24 it would overstate a B10 life. One scoring step on Cox and Reid's adjusted
likelihood, which is restricted maximum likelihood in a linear model, puts it back.
"""

from dataclasses import replace

import numpy as np

from engine.lab.likelihood import Point, Problem, information
from engine.model import Scatter

_STEP = 1e-7


def predictive_scatter(problem: Problem, point: Point) -> Scatter:
    """The scatter at a converged fit, with Satterthwaite's degrees of freedom."""
    count = len(problem.names)
    error_sd, variances = float(np.exp(point.vector[count])), point.vector[count + 1 :]
    if not len(variances):
        return Scatter(0.0, 0.0, error_sd, df=1e6)

    def log_determinant(nudged: int) -> float:
        vector = point.vector + _STEP * (np.arange(len(point.vector)) == nudged)
        info = information(problem, replace(point, vector=vector))
        return float(np.linalg.slogdet(info[:count, :count])[1])

    at_estimate = log_determinant(-1)
    absorbed = [
        (at_estimate - log_determinant(count + 1 + i)) / _STEP for i in range(len(variances))
    ]
    covariance = np.linalg.pinv(information(problem, point)[count + 1 :, count + 1 :])
    step = covariance @ (point.gradient[count + 1 :] + np.array(absorbed) / 2)
    adjusted = np.maximum(variances + step, variances)
    df = 2 * variances.sum() ** 2 / covariance.sum() * variances.sum() / adjusted.sum()
    specimen_sd, group_sd = (*np.sqrt(adjusted).tolist(), 0.0)[:2]
    return Scatter(specimen_sd, group_sd, error_sd, df=float(np.clip(df, 3.0, 1e6)))
