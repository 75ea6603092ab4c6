"""Compare properties: whether a treatment changed anything."""

from pages.framework.upload import upload_panel
from services.page import Page
from services.views import compare

PAGE = Page(
    compare.view,
    compare.FIELDS,
    lambda project: upload_panel("table"),
    lambda project: project.file("table") is not None,
)
