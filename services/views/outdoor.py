"""Outdoor: measured against predicted, calibration and validation."""

from typing import Any

import pandas as pd

from components import outdoor_figures
from components.blocks import (
    Block,
    Chart,
    Column,
    Download,
    Headline,
    Notice,
    Section,
    Stat,
    Stats,
    Table,
    Tabs,
    Text,
)
from components.formatting import duration, interval, number, percent, rounded
from engine.constants import DAYS_PER_YEAR
from engine.errors import InputError
from engine.exposure import Exposure
from engine.lab.options import FitOptions
from engine.model import Model
from engine.model_file import model_to_json
from engine.outdoor.accumulate import Accumulation
from engine.outdoor.calibrate import dose_factor_interval
from engine.outdoor.predict import Prediction, average_paths, predict_exposure, predict_panels
from engine.outdoor.sources import Sources, damage_sources
from engine.outdoor.validate import Validation, compare_predictions
from engine.progress import Progress
from engine.weather import Mounting
from services import inputs
from services.cache import cached
from services.fields import Field, MultiSelect, Number, Select, Switch
from services.modelling import lab, outdoor
from services.modelling.outdoor import PanelSource, has_panels
from services.page import NeedsInput
from services.project import Project, StoredFile
from services.views import field_update, findings

_MOST_SHOWN = 40
_MSE = "The mean squared error of the predictions."
_COVERAGE = "The share of measurements inside their 95 % band. It should be near 95 %."

ACCUMULATION = Select(
    "outdoor.accumulation",
    "Accumulation",
    options={"exposure": "Cumulative exposure", "published": "As published"},
    help="The paper applies the present hour's temperature and humidity to all dose so far.",
    advanced=True,
)
DAYS = Number(
    "outdoor.days",
    "Time outdoors",
    DAYS_PER_YEAR,
    unit="days",
    minimum=1,
    maximum=30 * DAYS_PER_YEAR,
    visible=lambda project: not has_panels(project),
)
BAND = Select(
    "outdoor.band",
    "Draw each panel's band for",
    options={"measurement": "A measurement", "path": "The true path"},
    help="The paper's band is for the true path. A measurement's adds the reading error.",
    visible=has_panels,
    advanced=True,
)
SHOWN = MultiSelect(
    "outdoor.shown",
    "Panels to draw",
    options=field_update.specimens,
    placeholder=f"All, up to {_MOST_SHOWN}",
    visible=has_panels,
    advanced=True,
)
TABLE_5 = Switch(
    "outdoor.compare",
    "Compare models A, B and C outdoors",
    help="The paper's Table 5, on your data.",
    visible=lambda project: has_panels(project) and outdoor.SOURCE.read(project) == "lab",
    advanced=True,
)
FIELDS: tuple[Field[Any], ...] = (
    *outdoor.MODEL_FIELDS,
    outdoor.WEATHER,
    DAYS,
    outdoor.CALIBRATE,
    *field_update.FIELDS,
    ACCUMULATION,
    *outdoor.RACK.fields,
    BAND,
    SHOWN,
    TABLE_5,
    outdoor.SEED,
)


@cached
def _predicted(
    model: Model, source: PanelSource, accumulation: Accumulation, seed: int, progress: Progress
) -> tuple[Prediction, Sources]:
    panels = outdoor.panels_of(source)
    prediction = predict_panels(model, panels, accumulation, seed, progress)
    return prediction, damage_sources(model, panels.exposures_met)


@cached
def _forecast(
    model: Model,
    weather: StoredFile,
    mounting: Mounting,
    days: float,
    accumulation: Accumulation,
    seed: int,
    progress: Progress,
) -> tuple[Prediction, Sources]:
    site = outdoor.exposure_of(weather, mounting)
    if not isinstance(site, Exposure):
        raise NeedsInput("This weather belongs to test panels. Add their outdoor measurements.")
    # Only whole years can begin again without putting the seasons out of step.
    whole_years = abs((site.days + 10) % 365.25 - 10) < 2 and site.days > 300
    site = site.window(0, days if whole_years else min(days, site.days))
    return predict_exposure(model, site, None, accumulation, seed, progress), damage_sources(
        model, [site]
    )


@cached
def _table_5(
    files: Project,
    options: FitOptions,
    source: PanelSource,
    accumulation: Accumulation,
    progress: Progress,
) -> pd.DataFrame:
    panels = outdoor.panels_of(source)
    return compare_predictions(inputs.lab_data(files), options, panels, accumulation, progress)


def _without_panels(
    project: Project, model: Model, accumulation: Accumulation, progress: Progress
) -> list[Block]:
    name = outdoor.WEATHER.read(project)
    weather, seed = inputs.weather_file(project, name), outdoor.SEED.read(project)
    how = (outdoor.RACK.read(project), DAYS.read(project), accumulation, seed)
    prediction, sources = _forecast(model, weather, *how, progress)
    last, warnings = prediction.points.iloc[-1], (*prediction.warnings, *sources.warnings)
    typical = rounded(last["predicted"], last["upper"] - last["lower"])
    return [
        *findings.simulated_model(model),
        Headline(
            f"After {duration(last['days'])} in {inputs.weather_names(project)[name]}, a typical "
            f"panel has changed by {typical}.",
            f"{model.name}. 95 % of measurements should lie from "
            f"{interval(last['lower'], last['upper'])}."
            + f" {model.standing}"
            * bool(model.calibration),
        ),
        *findings.cautions(warnings),
        Chart(
            outdoor_figures.new_specimen_band(prediction.points, model.response), "Predicted path"
        ),
        Notice("Add outdoor measurements to check and calibrate the model.", page="data"),
        Section("Where the damage comes from", findings.sources(sources)),
        *findings.notes(warnings),
    ]


def validation_sentence(found: Validation) -> str:
    """How well left-out groups were predicted."""
    scores = found.scores
    return (
        f"Each exposure group, predicted without its own data, is typically missed by "
        f"{number(scores['mse'] ** 0.5, 2)}, and the 95 % bands hold "
        f"{percent(scores['coverage'])} of its measurements."
    )


def _validation(found: Validation | None) -> list[Block]:
    if found is None:
        return [
            Text("Validation leaves out one exposure group at a time, so it needs at least two.")
        ]
    overall = {"group": "All", "readings": len(found.points), **found.scores}
    columns = [
        Column("group", "Group left out"),
        Column("readings", "Readings"),
        Column("dose_factor", "Dose factor", "Calibrated on the other groups.", ".3g"),
        Column("mse", "MSE", _MSE, ".2g"),
        Column("baseline_mse", "MSE, days alone", "The best curve in calendar days.", ".2g"),
        Column("coverage", "Coverage", _COVERAGE, ".1%"),
        Column("mean_width", "Band width", format=".3g"),
    ]
    table = pd.concat([pd.DataFrame([overall]), found.by_group], ignore_index=True)
    return [
        Table(table, "Leaving one group out", columns, "The model is recalibrated each time."),
        Chart(
            outdoor_figures.left_out_plot(found.points), "Left-out measurements against predictions"
        ),
    ]


def _comparison(
    project: Project, source: PanelSource, accumulation: Accumulation, progress: Progress
) -> list[Block]:
    if not (TABLE_5.read(project) and outdoor.SOURCE.read(project) == "lab"):
        return []
    table = _table_5(
        lab.lab_files(project), lab.fit_options(project), source, accumulation, progress
    )
    columns = [
        Column(
            "model", "Model", "1: the typical path. 2: scaled by each panel's first 10 readings."
        ),
        Column("parameters", "Parameters"),
        Column("loglik", "Lab log-likelihood", format=",.1f"),
        Column("aic", "Lab AIC", format=",.1f"),
        Column("mse", "MSE, uncalibrated", "The paper's measure.", ".2g"),
        Column("calibrated_mse", "MSE, calibrated", "On the other groups.", ".2g"),
        Column("later_mse", "MSE of later readings", "Calibrated, after the first 10.", ".2g"),
    ]
    return [Table(table, "Models A, B and C outdoors", columns)]


def _tiles(model: Model, scores: dict[str, float], whose: str) -> Stats:
    factor = Stat("Dose factor", "Not calibrated")
    if model.calibration:
        lower, upper = dose_factor_interval(model)
        steeper = f"; path {number(model.steepness_factor)} times as steep" * (
            model.steepness_factor != 1
        )
        factor = Stat(
            "Dose factor",
            rounded(model.dose_factor, (upper - lower) / 2),
            f"95 %: {interval(lower, upper)}{steeper}",
            "What the outdoor dose is multiplied by to match the panels.",
        )
    return Stats(
        [
            factor,
            Stat("Mean squared error", number(scores["mse"], 2), whose, _MSE),
            Stat("Inside the bands", percent(scores["coverage"], 1), whose, _COVERAGE),
            Stat("Band width", number(scores["mean_width"], 2), "On average"),
        ]
    )


def _panel_blocks(project: Project, model: Model, points: pd.DataFrame) -> list[Block]:
    names = list(points["specimen"].unique())
    if BAND.read(project) == "path":
        points = points.assign(lower=points["path_lower"], upper=points["path_upper"])
    shown = ([name for name in SHOWN.read(project) if name in names] or names)[:_MOST_SHOWN]
    figure = outdoor_figures.specimen_bands(points[points["specimen"].isin(shown)], model.response)
    title = "Each panel" if len(shown) == len(names) else f"{len(shown)} of {len(names)} panels"
    numbers = {"measured": "Measured", "predicted": "Predicted", "lower": "Lower", "upper": "Upper"}
    columns = [Column("specimen", "Panel"), Column("days", "Days", format="g")]
    columns += [Column(key, label, format=".3g") for key, label in numbers.items()]
    return [
        Chart(figure, f"{title}: measured and predicted"),
        Table(points, "Predictions", columns),
    ]


def view(project: Project, progress: Progress) -> list[Block]:
    """The model against the panels or, without any, a new panel's band."""
    progress(0.05, "Preparing the model")
    accumulation: Accumulation = ACCUMULATION.read(project)  # type: ignore[assignment]
    model = outdoor.outdoor_model(project, accumulation=accumulation)
    source, seed = outdoor.panel_source(project), outdoor.SEED.read(project)
    if source is None:
        return _without_panels(project, model, accumulation, progress)
    prediction, sources = _predicted(model, source, accumulation, seed, progress)
    warnings, points = (*prediction.warnings, *sources.warnings), prediction.points
    found, failed = None, []
    try:
        found = outdoor.validated(outdoor.base_model(project), source, accumulation, seed, progress)
    except InputError as error:
        failed.append(Notice(f"The model could not be validated. {error}", "warning"))
    if found and outdoor.CALIBRATE.read(project):
        headline = Headline(validation_sentence(found), f"{model.name}. {model.standing}")
        tiles = _tiles(model, found.scores, "Leaving each group out")
    else:
        scores = prediction.scores
        headline = Headline(
            f"The model typically misses these panels by {number(scores['mse'] ** 0.5, 2)}, and "
            f"its 95 % bands hold {percent(scores['coverage'])} of the measurements.",
            f"{model.name}." + f" {model.standing}" * bool(model.calibration),
        )
        tiles = _tiles(model, scores, "On these panels")
    average = outdoor_figures.average_plot(average_paths(points), model.response)
    checks = [
        *(failed or _validation(found)),
        *_comparison(project, source, accumulation, progress),
    ]
    tabs = [
        Section("Panels", _panel_blocks(project, model, points)),
        Section(
            "On average", [Chart(average, "Average of all panels", "It steps where a group ends.")]
        ),
        Section("Validation", checks),
        Section("Damage sources", findings.sources(sources)),
    ]
    if field_update.READINGS.read(project):
        update = field_update.blocks(project, model, source, prediction, accumulation, progress)
        tabs.append(Section("Field update", update))
    return [
        *findings.simulated(model.simulated, outdoor.panels_of(source).simulated),
        headline,
        tiles,
        *findings.cautions(warnings),
        Tabs(tabs),
        *findings.notes(warnings),
        Download(
            "Save the model for the command line", "model.json", model_to_json(model).encode()
        ),
    ]
