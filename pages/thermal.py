"""Thermal ageing: oven tests that destroy each sample."""

from pages.framework.upload import upload_panel
from services.page import Page
from services.views import thermal, thermal_settings

PAGE = Page(
    thermal.view,
    thermal_settings.FIELDS,
    layout=lambda project: upload_panel("destructive"),
    in_report=lambda project: project.file("destructive") is not None,
)
