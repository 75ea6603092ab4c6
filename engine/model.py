"""A fitted material model: all that prediction needs, without the data."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Floats
from engine.data import DoseKind, Spectrum
from engine.lab.light import absorbed_share
from engine.laws import Law


@dataclass(frozen=True)
class Calibration:
    """What outdoor panels taught a model, besides the corrections in its parameters."""

    accumulation: str
    groups: int
    specimens: int
    mse: float
    """On the panels that it was calibrated on."""
    longest_days: float
    deepest_damage: float
    mismatch_sd: float
    """How much the log effective dose of one exposure group strays from the prediction."""
    error_share: float
    """Reading-to-reading scatter that grows with the damage, as a share of it."""


@dataclass(frozen=True)
class Model:
    """Parameters of `engine.laws` with their covariance, and the scatter between specimens."""

    name: str
    law: Law
    names: tuple[str, ...]
    estimate: Floats
    covariance: Floats
    """A parameter that was held fixed has a row of zeros."""
    specimen_sd: float
    group_sd: float
    error_sd: float
    scatter_df: float
    """Degrees of freedom behind `scatter_sd`."""
    response: str = "damage"
    dose_kind: DoseKind = "incident"
    absorbance: Spectrum | None = None
    tested: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The laboratory's range of each factor."""
    simulated: bool = False
    calibration: Calibration | None = None
    notes: tuple[str, ...] = ()

    @property
    def params(self) -> dict[str, float]:
        """The estimates by name."""
        return dict(zip(self.names, self.estimate.tolist(), strict=True))

    @property
    def scatter_sd(self) -> float:
        """The standard deviation of a new specimen's log multiplier, group and specimen joined."""
        return float(np.hypot(self.specimen_sd, self.group_sd))

    @property
    def dose_factor(self) -> float:
        """What outdoor dose is multiplied by: 1 until the model is calibrated."""
        return float(np.exp(self.params.get("log_dose_factor", 0.0)))

    def absorbed(self, wavelength_nm: Floats) -> Floats:
        """The share of incident light that counts as dose."""
        return absorbed_share(self.absorbance, wavelength_nm)

    def named(self, vectors: Floats) -> dict[str, Floats]:
        """Rows of parameter vectors as a mapping of columns, each of shape (draws, 1)."""
        return {name: vectors[:, i, None] for i, name in enumerate(self.names)}

    def spread(self, *, uncertainty: bool = True, mismatch: bool = True) -> Floats:
        """A matrix R such that ``estimate + normals @ R`` are draws for a new exposure."""
        covariance = self.covariance * float(uncertainty)
        if mismatch and self.calibration is not None:
            at = self.names.index("log_dose_factor")
            covariance[at, at] += self.calibration.mismatch_sd**2
        sd = np.sqrt(np.diag(covariance))
        free = np.flatnonzero(sd > 0)
        correlation = covariance[np.ix_(free, free)] / np.outer(sd[free], sd[free])
        root = np.zeros((len(free), len(sd)))
        root[:, free] = np.linalg.cholesky(correlation + 1e-10 * np.eye(len(free))).T * sd[free]
        return root

    def scatter_ratios(self, draws: int, rng: np.random.Generator) -> Floats:
        """Draws of the true scatter over its estimate."""
        return np.sqrt(self.scatter_df / rng.chisquare(self.scatter_df, draws))

    @property
    def standing(self) -> str:
        """Whether the model has been checked outdoors, in a sentence."""
        if self.calibration is None:
            return "This model has not been checked against outdoor panels."
        done = self.calibration
        return (
            f"This model is calibrated on {done.specimens} outdoor panels in {done.groups} "
            f"exposure group{'s' * (done.groups != 1)}, followed for up to "
            f"{done.longest_days:.0f} days."
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """What anyone who uses the model's numbers must be told."""
        found = []
        if self.simulated:
            found.append("This model was fitted to simulated lab data.")
        if self.calibration is None:
            found.append(self.standing)
            if self.dose_kind == "absorbed" and self.absorbance is None:
                found.append(
                    "The model was fitted on absorbed dose, but weather gives incident light, so "
                    "damage will be overstated and life understated, possibly several times over. "
                    "Calibrate on outdoor panels, or give the material's absorbance spectrum."
                )
        return (*found, *self.notes)
