"""Thermal ageing: oven tests that destroy each sample."""

from pages.framework.upload import upload_panel
from services.page import Page
from services.project import Project
from services.views import thermal, thermal_settings
from services.views.ageing import readable


def _has_oven_test(project: Project) -> bool:
    """A destructive test at one condition belongs to Degradation paths alone."""
    if project.file("destructive") is None:
        return False
    data = readable(thermal_settings.oven_data, project)
    return data is None or (
        "temperature_c" in data.table and data.table["temperature_c"].nunique() > 1
    )


PAGE = Page(
    thermal.view,
    thermal_settings.FIELDS,
    lambda project: upload_panel("destructive"),
    _has_oven_test,
)
