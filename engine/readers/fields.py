"""The fields of each kind of file, and the headers that name them."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from engine.readers.units import QUANTITIES, compact, find_unit

FIXABLE = {"temperature": "°C", "rh": "%", "intensity": "%", "irradiance": "W/m²", "wind": "m/s"}
"""The fields for which one value can stand in for a column, and that value's unit."""
TIME_HEADER = re.compile(r"([^\W\d]*)[\s_=]*(\d+(?:[.,]\d+)?)[\s_]*([^\W\d]*)")
"""A header that is itself a time, such as "240 h" or "Day 7"."""


@dataclass(frozen=True)
class Field:
    """Something that a column can hold.

    ``names`` are patterns for a whole header without its unit, best first. ``hint`` is a pattern
    for a part of one, tried only where no name fits. With ``by_unit``, so is the header's unit.
    """

    name: str
    label: str
    names: tuple[str, ...]
    quantity: str | None = None
    hint: str | None = None
    by_unit: bool = False


@lru_cache(maxsize=4096)
def split_header(header: str, quantity: str | None) -> tuple[str, str | None, str]:
    """A header's compact name, the unit that it states, and any bracket that is not a unit."""
    header = re.sub(
        r" \(column \d+\)$", "", unicodedata.normalize("NFKC", header.replace("º", "°"))
    )
    brackets = re.findall(r"[(\[{]([^)\]}]*)[)\]}]", header)
    name = re.sub(r"[(\[{][^)\]}]*[)\]}]", " ", header)
    if quantity is None:
        return compact(name), None, " ".join(brackets)
    for bracket in brackets[::-1]:
        for part in (bracket, *re.split(r"[,;@]| at ", bracket)):
            if unit := find_unit(part, quantity):
                return compact(name), unit, ""
    words = re.findall(r"[^\W_]+|%", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name))
    # Specimens are often named A, B, C, D, so one letter alone is no unit.
    for start in range(max(len(words) - 5, 0), len(words) * (len(name.strip()) > 1)):
        if unit := find_unit(" ".join(words[start:]), quantity):
            rest = words[:start]
            return compact("".join(rest[:-1] if rest[-1:] == ["in"] else rest)), unit, ""
    # A unit may also come first, as in "Days exposed" and "% RH".
    if len(words) > 1 and (len(words[0]) > 2 or words[0] == "%"):
        unit = find_unit(words[0], quantity) if words[0].lower() != "min" else None
        return compact("".join(words[1:]) if unit else name), unit, " ".join(brackets)
    stuck = re.fullmatch(r"(temp|t)(c|f|k)|(time)(h|d)", compact(name))
    if stuck and (unit := find_unit(stuck[2] or stuck[4], quantity)):
        return stuck[1] or stuck[3], unit, ""
    return compact(name), None, " ".join(brackets)


@lru_cache(maxsize=16384)
def rank(field: Field, header: str) -> int | None:
    """How well a header names a field: 0 is best, and None is not at all."""
    name, unit, bracket = split_header(header, field.quantity)
    # "T (°C)" is no time, and "Intensity (W/m²)" no percentage.
    foreign = any(find_unit(bracket, other) for other in QUANTITIES if bracket)
    if foreign and field.name in ("time", "intensity", "temperature"):
        return None
    if field.name == "time" and TIME_HEADER.fullmatch(header):
        return None
    # A header that is only a unit, such as "days", is matched as "<days>".
    forms = (name or f"<{unit}>", compact(header), split_header(header, None)[0])
    for place, pattern in enumerate(field.names):
        if any(re.fullmatch(pattern, form) for form in forms):
            return place
    hinted = field.hint and re.search(field.hint, compact(header))
    united = field.by_unit and unit and re.search(r"[(\[].*(/|m-2|°|\bh\b)", header)
    return len(field.names) if hinted or united else None


_ID = "(id|no|nr|num|number|name|code|label)?"
SPECIMEN = Field(
    "specimen",
    "Specimen",
    (f"spec(imen)?{_ID}", f"(panel|coupon|sample|probe|echantillon|muestra){_ID}",
     f"(unit|device|item|part|subject|resistor){_ID}", "id|serial(no|number)?|name"),
    hint="specimen(?!temp|.$|.*\\d$)",
)  # fmt: skip
GROUP = Field("group", "Group", (f"(exposure)?(group|grp|gruppe){_ID}", f"(batch|run){_ID}"))
MATERIAL = Field("material", "Material", (f"(material|coating|formulation|product|paint){_ID}",))
RESPONSE = Field("response", "Name of the response", ("response(name)?|property|variable|peak",))
TIME = Field(
    "time",
    "Time on test",
    ("<days>", "(exposure|elapsed|age?ing|test|total)?(time|duration|age|zeit|temps|tiempo|dauer)"
     "(ontest|exposed)?", "<.*(hours|weeks|months|years|minutes|seconds)>|t",
     "(of)?(exposure|exposed|elapsed|aged|ontest)"),
    "duration",
    hint="(?<!date)time(?!stamp)|days|hours|weeks",
    by_unit=True,
)  # fmt: skip
DATE = Field(
    "date",
    "Date of the reading",
    ("(measure(d|ment)|reading|inspection|test)?(date|datum|fecha|datetime|timestamp)|measuredon",),
)
START = Field(
    "start",
    "Date the exposure began",
    ("(exposure)?(start(ed)?|begin)(date)?|date(out|exposed|started|installed)|installed",),
)
VALUE = Field(
    "value",
    "Reading",
    ("damagey?|degradation", "response|value|reading|measurement|result|change|y"),
    hint="damage|degrad|gloss|glanz|colou?r|yellow|^yi|delta|^de$|absorb[ae]n|ftir|haze|strength"
    "|retain|retention|loss|change|increase|carbonyl|tensile|elongation|chalk",
)
TEMPERATURE = Field(
    "temperature",
    "Temperature",
    ("(specimen|sample|panel)temp(erature)?", "temp(eratur[ea]?)?|<(°C|°F|K)>",
     "(chamber|oven|test|age?ing|air|blackpanel)temp(erature)?|bpt|bst", "t"),
    "temperature",
    hint="temp",
    by_unit=True,
)  # fmt: skip
RH = Field(
    "rh",
    "Relative humidity",
    (
        "rh(um)?|(rel(ative)?)?hum(idity|idite)?|(rel(ative)?)?(luft)?feuchte?(igkeit)?|rf|%rh|rh(%|pct|percent)",
    ),
    "share",
    hint="(?<!specific)(?<!absolute)humid|^rh|rh$",
)
DOSE = Field(
    "dose",
    "Cumulative dose",
    ("(cum(ulative)?|total)?(absorbed|incident)?(uv)?(dos(e|age|is)|radiantexposure|fluence)",
     "<.*(J|Wh|Lang).*>|uv|tuv"),
    "dose",
    hint="dos(e|age)|radiantexp",
    by_unit=True,
)  # fmt: skip
WAVELENGTH = Field(
    "wavelength",
    "Wavelength",
    ("(cent(er|re)|filter|band)?(wavelength|wellenlange|lambda|wl)|<nm>",
     "bp(filter)?|band(pass)?(filter)?(cent(er|re))?|filter"),
    "wavelength",
    hint="wavel",
)  # fmt: skip
CONDITIONS = (
    Field("lamp", "Lamp", ("lamp(type|name)?|(light)?source",)),
    WAVELENGTH,
    Field("half_width", "Half-width of the band", ("(band|filter)?halfwidth|hwhm",), "wavelength"),
    Field("width", "Full width of the band", ("(band|filter|full)width|fwhm",), "wavelength"),
    Field(
        "intensity",
        "Intensity",
        ("(uv|light|relative)?intensi(ty|tat|te)|nd(filter)?|neutraldensity(filter)?",),
        "share",
        hint="intensi",
    ),
    Field("irradiance", "Irradiance", ("(uv)?irr(ad(iance)?)?",), "irradiance", "irradiance", True),
    TEMPERATURE,
    RH,
)
LAB = (SPECIMEN, GROUP, MATERIAL, RESPONSE, TIME, DATE, START, DOSE, *CONDITIONS, VALUE)
LAB_CONDITIONS = (SPECIMEN, GROUP, MATERIAL, START, *CONDITIONS)
LAB_DOSAGE = (SPECIMEN, GROUP, TIME, DATE, DOSE)
OUTDOOR = (SPECIMEN, GROUP, MATERIAL, RESPONSE, TIME, DATE, START, VALUE)
DESTRUCTIVE = (TEMPERATURE, TIME, Field("second", "Second accelerating variable", RH.names), VALUE)
PATHS = (
    replace(SPECIMEN, label="Unit"),
    replace(TIME, names=(*TIME.names, "k?cycles?|distance|km|miles|x")),
    DATE,
    replace(TEMPERATURE, label="Stress: a temperature"),
    DOSE,
    Field("stress", "Stress: anything else", ("stress|load|voltage|volts|current|pressure",)),
    VALUE,
)
SPECTRUM = (WAVELENGTH, replace(VALUE, label="Value", names=(), hint=None))

_AIR = "(air|ambient|amb|outdoor|outside|drybulb|db)?(temp(eratur[ea]?)?|t)(air|amb|out|dry)?(2m)?"
_MEAN = "(avg|mean|average)?"
_DAYLIGHT = "(global|solar|shortwave|total)(horizontal|solar)?(rad(iation)?|irr(adiance)?)"
WEATHER = (
    Field("date", "Date, or date and time",
          ("(local|utc)?(datetime|timestamp|timeutc|periodend|periodstart)(utc|local)?",
           "date|datum|fecha|yyyymmdd|yeardoy|dateandtime")),
    Field("clock", "Time of day", ("(local)?time(ofday)?|hhmm|zeit|uhrzeit|mst|[pce]st",)),
    Field("year", "Year", ("year|yr|yyyy|jahr",)),
    Field("month", "Month", ("month|mo|mon|monat",)),
    Field("day", "Day of the month", ("day|dy|tag",)),
    Field("doy", "Day of the year", ("doy|dayofyear|julianday|jday",)),
    Field("hour", "Hour", ("hour|hr|hh|stunde",)),
    Field("minute", "Minute", ("minute|min|mn",)),
    Field("elapsed", "Time since the start", ("elapsed(time)?|days|hours|minutes",), "duration"),
    Field("ghi", "Global horizontal irradiance",
          (f"ghi{_MEAN}|gh|allskysfcswdwn|globalhorizontal",
           f"{_DAYLIGHT}(sum|{_MEAN})|srad|slrw{_MEAN}|globalstrahlung|swdown|ssrd|rs",
           "solar|irradiance|radiation|insolation|global"),
          "sunlight", hint="(?<!clearsky)ghi|global.*(rad|irr|hor)|solar.*(rad|irr)|pyranom"),
    Field("dni", "Direct normal irradiance",
          ("dni|gbn|allskysfcswdni|directnormal(irradiance|radiation)?",), "sunlight"),
    Field("dhi", "Diffuse horizontal irradiance",
          ("dhi|gdh|allskysfcswdiff|diffuse(horizontal)?(irradiance|radiation)?",), "sunlight"),
    Field("uv", "Total UV", (r"(total|global)?t?uvr?(irradiance|radiation)?(\d{6}(nm)?)?",),
          "sunlight"),
    Field("uva", "UV-A", ("(allskysfc|global)?uva",), "sunlight"),
    Field("uvb", "UV-B", ("(allskysfc|global)?uvb",), "sunlight"),
    Field("temperature", "Air temperature",
          (f"{_MEAN}{_AIR}{_MEAN}|drybulb|ta|lufttemperatur|airtc{_MEAN}|<(°C|°F)>",),
          "temperature", hint="(air|amb|outdoor).*temp|temp.*(air|amb)|drybulb"),
    Field("temperature_min", "Lowest temperature", (f"{_AIR}min|min(imum)?{_AIR}",), "temperature"),
    Field("temperature_max", "Highest temperature", (f"{_AIR}max|max(imum)?{_AIR}",),
          "temperature"),
    Field("panel_temperature", "Specimen temperature",
          ("(specimen|sample|panel)temp(erature)?|temp(erature)?(specimen|sample|panel)",),
          "temperature"),
    Field("dew_point", "Dew point",
          (f"(temp|t|t2m)?dew(point)?(temp(erature)?)?(2m)?{_MEAN}|td|taupunkt",), "temperature"),
    replace(RH, names=(f"{_MEAN}(air|out(side|door)?)?({RH.names[0]})(2m|out)?{_MEAN}",),
            hint="rel.*humid"),
    Field("rh_min", "Lowest humidity", (f"({RH.names[0]})(2m)?min|min(imum)?({RH.names[0]})",),
          "share"),
    Field("rh_max", "Highest humidity", (f"({RH.names[0]})(2m)?max|max(imum)?({RH.names[0]})",),
          "share"),
    Field("latitude", "Latitude", ("lat(itude)?",)),
    Field("longitude", "Longitude", ("lon(g|gitude)?",)),
    Field("wind", "Wind speed",
          (f"(wind(speed|spd)?|ws|wspd|wndsp)(10m)?{_MEAN}", "(windspeed|ws)2m"), "speed"),
)  # fmt: skip
PANELS = (
    SPECIMEN,
    GROUP,
    TIME,
    Field("uvb", "UV-B dose, 300–320 nm", ("uvb",), "dose"),
    Field("uva", "UV-A dose, 320–400 nm", ("uva",), "dose"),
    Field("visible", "Visible dose, 400–532 nm", ("vis(ible)?",), "dose"),
    TEMPERATURE,
    RH,
)
