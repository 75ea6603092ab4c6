"""Laboratory experiments."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.data import CONDITION_COLUMNS, DoseKind, LabData
from engine.errors import InputError
from engine.options import Question, ReadOptions
from engine.readers import fields
from engine.readers.columns import Columns, open_columns
from engine.readers.damage import to_damage
from engine.readers.dates import DAY_S
from engine.readers.readings import (
    days_column,
    elapsed,
    gather,
    label,
    note_unused,
    separate_namesakes,
    tidy_paths,
)
from engine.readers.sheet import name_rows

_ORDER = ["row", "specimen", "group", "material", "response", *CONDITION_COLUMNS]
_LABELS = ("group", "material", "lamp")
_CONTROL_TOLERANCE = {
    "temperature_c": 5.0,
    "rh_pct": 10.0,
    "intensity_pct": 5.0,
    "wavelength_nm": 0.0,
    "half_width_nm": 0.0,
}
"""How far a logged condition may wander within one specimen and still be one condition."""


@dataclass(frozen=True)
class SideTable:
    """A second file, or a second sheet, that belongs to a lab file."""

    data: bytes
    options: ReadOptions = field(default_factory=ReadOptions)


def read_lab(
    data: bytes,
    options: ReadOptions | None = None,
    *,
    conditions: SideTable | None = None,
    dosage: SideTable | None = None,
) -> LabData:
    """A lab experiment. Conditions, and a log of dose against time, may be in side tables."""
    return lab_from(open_columns(data, fields.LAB, options), conditions, dosage)


def lab_from(
    columns: Columns, conditions: SideTable | None = None, dosage: SideTable | None = None
) -> LabData:
    """`read_lab` on columns already opened."""
    readings = gather(columns)
    notes = columns.notes
    table = readings.table.assign(
        **{name: label(columns, name, readings) for name in _LABELS},
        **{name: values[readings.source] for name, values in _conditions(columns).items()},
        start=np.nan,
    )
    if conditions is not None:
        with about_side("conditions"):
            side = open_columns(conditions.data, fields.LAB_CONDITIONS, conditions.options)
            by_specimen = conditions_from(side)
        _join(table, by_specimen)
        notes += [f"Conditions table: {note}" for note in side.notes]
    has_dose = "dose" in columns
    table["days"], start_s = elapsed(
        columns, readings, "days" if has_dose else None, table["start"].to_numpy()
    )
    dose_header = columns.header.get("dose", "")
    if dosage is not None:
        with about_side("dosage"):
            log = open_columns(dosage.data, fields.LAB_DOSAGE, dosage.options)
            logged = dosage_from(log)
        table["dosage"] = _from_log(table, start_s, logged, notes)
        dose_header = log.header["dose"]
        notes += [f"Dosage table: {note}" for note in log.notes]
    elif has_dose:
        table["dosage"] = _dose(columns)[readings.source]
    axis = "days" if table["days"].notna().all() or "dosage" not in table else "dosage"
    separate_namesakes(table, ["material", "group", *CONDITION_COLUMNS, "irradiance"], axis, notes)
    _settle_conditions(table, columns)
    if "dosage" not in table:
        table["dosage"] = _from_irradiance(table, columns)
    table = tidy_paths(table.drop(columns="start"), "dosage", ["specimen", "response"], notes)
    _check_cumulative(table)
    table = to_damage(table, "dosage", columns.options.readings, notes)
    note_unused(columns, readings)
    return LabData(
        table[[*_ORDER, "days", "dosage", "damage"]],
        columns.options.dose_kind or _dose_kind(dose_header),
        columns.sheet.simulated,
        tuple(notes),
    )


@contextmanager
def about_side(side: str) -> Iterator[None]:
    """Say that an error is a side table's."""
    try:
        yield
    except InputError as error:
        error.args = (f"{side.capitalize()} table: {error}",)
        if isinstance(error, Question):
            error.side = side
        raise


def _dose_kind(header: str) -> DoseKind:
    absorbed = re.search("dosage|absorbed", header, re.I) and "incident" not in header.lower()
    return "absorbed" if absorbed else "incident"


def _dose(columns: Columns) -> Floats:
    dose = columns.values("dose")
    columns.refuse("dose", dose < 0, "a dose cannot be negative")
    header = columns.header.get("dose", "")
    if "dose" in columns.guessed and header.lower() != "dosage":
        columns.note(f"The column “{header}” states no unit, and was read as kJ/m².")
    return dose


def _conditions(columns: Columns) -> dict[str, Floats]:
    """Every row's numeric conditions, NaN where the sheet gives none."""
    temperature_c = columns.values("temperature", (-60.0, 200.0))
    if "temperature" in columns.guessed:
        # 77, 95 and 113 are usual in Fahrenheit, and a weathering test seldom passes 90 °C.
        columns.values("temperature", (-60.0, 94.0))
        columns.note(f"“{columns.header['temperature']}” states no unit, and was read as °C.")
    found = {
        "wavelength_nm": columns.values("wavelength", (200.0, 1200.0)),
        "half_width_nm": (
            columns.values("half_width") if "half_width" in columns else columns.values("width") / 2
        ),
        "intensity_pct": columns.values("intensity"),
        "temperature_c": temperature_c,
        "rh_pct": columns.values("rh"),
        "irradiance": columns.values("irradiance"),
    }
    rh_pct = found["rh_pct"]
    columns.refuse("rh", (rh_pct < 0) | (rh_pct > 103), "humidity must be from 0 to 100 %")
    found["rh_pct"] = np.minimum(rh_pct, 100.0)
    columns.refuse("temperature", temperature_c < -273, "this is below absolute zero")
    columns.refuse("wavelength", found["wavelength_nm"] <= 0, "a wavelength must be above 0")
    columns.refuse("half_width", found["half_width_nm"] < 0, "a width cannot be negative")
    for name, column in (("intensity", "intensity_pct"), ("irradiance", "irradiance")):
        columns.refuse(name, found[column] <= 0, "it must be above 0; leave out dark controls")
    return found


def _key(columns: Columns) -> str:
    if "specimen" not in columns and "group" not in columns:
        raise columns.ask_column("specimen")
    return "specimen" if "specimen" in columns else "group"


def conditions_from(side: Columns) -> pd.DataFrame:
    """A table of conditions, indexed by specimen or by group."""
    key = _key(side)
    table = pd.DataFrame(_conditions(side)).assign(
        **{name: side.text(name) for name in {*_LABELS, key}}
    )
    if "start" in side:
        table["start"] = side.moments(side.header["start"]).seconds
    clash = table.duplicated(key) & ~table.duplicated()
    side.refuse(key, clash.to_numpy(), f"this {key} already has other conditions")
    return table.drop_duplicates().set_index(key)


def _join(table: pd.DataFrame, side: pd.DataFrame) -> None:
    key = str(side.index.name)
    if (absent := ~table[key].isin(side.index)).any():
        first = table[absent].iloc[0]
        raise InputError(
            f"Row {first['row']}: the {key} “{first[key]}” is not in the conditions table."
        )
    for name, values in side.loc[table[key]].reset_index(drop=True).items():
        given = values.notna() & (values != "")
        own = table[name].notna() & (table[name] != "")
        if (clash := given & own & (values != table[name])).any():
            raise InputError(
                f"Row {table['row'][clash].iloc[0]}: its {name} differs from the conditions table."
            )
        table[name] = table[name].mask(given, values)


def _settle_conditions(table: pd.DataFrame, columns: Columns) -> None:
    """Give each specimen one value of each condition, in place."""
    by_specimen = table.groupby("specimen", sort=False)
    for name, tolerance in _CONTROL_TOLERANCE.items():
        low, high = (by_specimen[name].transform(end) for end in ("min", "max"))
        if (moved := high - low > tolerance).any():
            part = table[table["specimen"] == table["specimen"][moved].iloc[0]]
            odd = part.loc[(part[name] - part[name].median()).abs().idxmax()]
            raise InputError(
                f"Row {odd['row']}: specimen “{odd['specimen']}” has {name} {odd[name]:g} here, "
                f"but from {part[name].min():g} to {part[name].max():g} over its rows. Each "
                "specimen must stay at one condition."
            )
        table[name] = low.where(low == high, by_specimen[name].transform("mean").round(1))
        if (high > low).any():
            columns.note(f"{name} varies a little within specimens, so each has its mean.")
    table["irradiance"] = by_specimen["irradiance"].transform("mean")
    for name, column in (("temperature", "temperature_c"), ("rh", "rh_pct")):
        if table[column].isna().all():
            question = columns.ask_column(name)
            raise Question(
                f"{question} If there is none, give one value for all, or a conditions table.",
                *question.options,
                f"constants.{name}",
                choices=question.choices,
            )
    if table["intensity_pct"].isna().all():
        table["intensity_pct"] = _intensity_from_irradiance(table, columns)
    for column in ("temperature_c", "rh_pct", "intensity_pct"):
        if (lacking := table[column].isna()).any():
            first = table[lacking].iloc[0]
            raise InputError(f"Row {first['row']}: specimen “{first['specimen']}” has no {column}.")
    if (no_width := table["wavelength_nm"].notna() & table["half_width_nm"].isna()).any():
        table["half_width_nm"] = table["half_width_nm"].mask(no_width, 0.0)
        columns.note("No band width is given, so each band is taken as its centre wavelength.")


def _intensity_from_irradiance(table: pd.DataFrame, columns: Columns) -> "pd.Series[float]":
    light = table.groupby(["lamp", "wavelength_nm"], dropna=False)["irradiance"]
    share = (100 * table["irradiance"] / light.transform("max")).round(6).fillna(100.0)
    if (share < 100).any():
        columns.note(
            "Intensity is each irradiance as a percentage of its lamp's or band's highest."
        )
    return share


def _from_irradiance(table: pd.DataFrame, columns: Columns) -> "pd.Series[float]":
    if table["irradiance"].isna().all():
        question = columns.ask_column("dose")
        raise Question(
            f"{question} If there is none, give the irradiance in W/m², or a dosage table.",
            *question.options,
            "constants.irradiance",
            choices=question.choices,
        )
    irradiance, how = table["irradiance"], "irradiance × time"
    light = table.groupby(["lamp", "wavelength_nm"], dropna=False)
    if (light["irradiance"].nunique() == 1).all() and (light["intensity_pct"].nunique() > 1).any():
        irradiance, how = irradiance * table["intensity_pct"] / 100, f"intensity × {how}"
    columns.note(f"The dose was computed as {how}, with the light on throughout.")
    return irradiance * table["days"] * DAY_S / 1000


def dosage_from(log: Columns) -> pd.DataFrame:
    """Cumulative ``dosage`` by ``days`` or ``seconds``, indexed by specimen or group if any."""
    log.require("dose")
    table = pd.DataFrame({"row": log.sheet.rows, "dosage": _dose(log)})
    days = days_column(log, None, np.inf)
    if days is None and "date" not in log:
        raise log.ask_column("time")
    axis = "seconds" if days is None else "days"
    table[axis] = log.moments(log.header["date"]).seconds if days is None else days
    key = _key(log) if "specimen" in log or "group" in log else None
    table = table.set_index(log.text(key or "group").rename(key)).dropna().sort_values(axis)
    if (falls := table["dosage"].groupby(level=0).diff() < 0).any():
        raise InputError(f"Row {table['row'][falls].iloc[0]}: the cumulative dose falls.")
    return table


def _from_log(table: pd.DataFrame, start_s: Floats, log: pd.DataFrame, notes: list[str]) -> Floats:
    """Each reading's dose, interpolated in time. After the log's end its mean rate goes on."""
    key = log.index.name
    owners = table[str(key)] if key else pd.Series("", index=table.index)
    logs = dict(list(log.groupby(level=0)))
    dose, late = np.full(len(table), np.nan), []
    days, rows = table["days"].to_numpy(), table["row"].to_numpy()
    for owner, places in owners.groupby(owners).indices.items():
        if owner not in logs:
            raise InputError(f"Row {rows[places[0]]}: “{owner}” is not in the dosage table.")
        own, asked = logs[owner], days[places]
        if "days" in own:
            times = own["days"].to_numpy()
        elif np.isnan(start_s[places]).any():
            raise InputError("The dosage table has dates, so the readings need dates too.")
        else:
            origin_s = start_s[places].min()
            times = (own["seconds"].to_numpy() - origin_s) / DAY_S
            asked = asked + (start_s[places] - origin_s) / DAY_S
        doses = own["dosage"].to_numpy()
        if times[0] > 0:
            times, doses = np.append(0.0, times), np.append(0.0, doses)
        if times[-1] <= 0:
            raise InputError(f"The dosage table has no time after the start for “{owner}”.")
        beyond = np.maximum(asked - times[-1], 0.0)
        dose[places] = np.interp(asked, times, doses) + beyond * doses[-1] / times[-1]
        dose[places] -= np.interp(asked - days[places], times, doses)
        late += list(rows[places][beyond > 0])
    if late:
        notes.append(f"After the dosage log ends, its mean rate was assumed: {name_rows(late)}.")
    return dose


def _check_cumulative(table: pd.DataFrame) -> None:
    ordered = table.dropna(subset="days").sort_values(["days", "dosage"], kind="stable")
    steps = ordered.groupby(["specimen", "response"])[["days", "dosage"]].diff()
    if (steps["days"] > 0).any() and not (steps["dosage"].fillna(0) != 0).any():
        raise InputError("No specimen's dose grows with time. The dose must be cumulative.")
    falls = steps["dosage"] < 0
    if falls.any():
        first = ordered[falls].iloc[0]
        raise InputError(
            f"Row {first['row']}: the dose of specimen “{first['specimen']}” is lower than at its "
            "previous reading. The dose must be cumulative."
        )
