"""A model as a JSON file."""

import json
from dataclasses import asdict
from typing import Any

import numpy as np

from engine.data import Spectrum
from engine.errors import InputError
from engine.laws import Law
from engine.model import Calibration, Model

FORMAT = "sunfade-model"
VERSION = 1


def model_to_json(model: Model) -> str:
    """The whole model, with a format version."""
    content = {"format": FORMAT, "version": VERSION, **asdict(model)}
    return json.dumps(content, indent=1, default=np.ndarray.tolist) + "\n"


def _numbers(fields: dict[str, Any], *texts: str) -> dict[str, Any]:
    """The fields, checked to be finite numbers apart from the named texts."""
    for name, value in fields.items():
        if not (isinstance(value, str) if name in texts else np.isfinite(value + 0.0)):
            raise ValueError(f"{name} is {value!r}")
    return fields


def _build(content: dict[str, Any]) -> Model:
    scatter = {key: content[key] for key in ("specimen_sd", "group_sd", "error_sd", "scatter_df")}
    absorbance, calibration = content["absorbance"], content["calibration"]
    model = Model(
        name=str(content["name"]),
        law=Law(**_numbers(content["law"], "path")),
        names=tuple(map(str, content["names"])),
        estimate=np.array(content["estimate"], float),
        covariance=np.array(content["covariance"], float),
        **_numbers(scatter),
        response=str(content["response"]),
        dose_kind=content["dose_kind"],
        absorbance=absorbance and Spectrum(**{k: np.array(v, float) for k, v in absorbance.items()}),
        tested={name: (float(low), float(high)) for name, (low, high) in content["tested"].items()},
        simulated=bool(content["simulated"]),
        calibration=calibration and Calibration(**_numbers(calibration, "accumulation")),
        notes=tuple(map(str, content["notes"])),
    )
    count = len(model.names)
    checks = {
        "sizes": model.estimate.shape == (count,) and model.covariance.shape == (count, count),
        "parameters": {"log_amplitude", "level"} <= set(model.names),
        "estimates": np.isfinite(model.estimate).all() and np.isfinite(model.covariance).all(),
        "variances": min(scatter.values()) >= 0 and (np.diag(model.covariance) >= 0).all(),
        "path": model.law.path in ("logistic", "power", "linear") and abs(model.law.sign) == 1,
        "dose kind": model.dose_kind in ("absorbed", "incident"),
    }
    for subject, sound in checks.items():
        if not sound:
            raise ValueError(f"impossible {subject}")
    model.spread()  # Raises unless the covariance is one.
    model.absorbed(np.array([340.0]))
    return model


def model_from_json(data: bytes | str) -> Model:
    """Read what `model_to_json` wrote."""
    try:
        content = json.loads(data)
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError("This is not a Sunfade model file. `sunfade fit --save` writes one.")
    if content.get("version") != VERSION:
        raise InputError(
            f"The model file has format version {content.get('version')}, and this Sunfade reads "
            f"version {VERSION}. Upgrade Sunfade to open it."
        )
    try:
        return _build(content)
    except KeyError as error:
        raise InputError(f"The model file is damaged: it lacks {error}.") from error
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"The model file is damaged: {error}.") from error
