"""The built-in, read-only projects. A new visitor sees the first."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import resources

from services.project import Project, StoredFile


@dataclass(frozen=True)
class Example:
    """``build`` runs once and is cached. Its project takes this name, and the id "example-KEY"."""

    key: str
    name: str
    summary: str
    build: Callable[[], Project]


def _epoxy() -> Project:
    miami = (resources.files("pvlib") / "data" / "12839.tm2").read_bytes()
    return Project("", (StoredFile.of("weather", "Miami", miami),))


EXAMPLES = (Example("epoxy", "Epoxy in Miami", "Real Miami weather.", _epoxy),)
