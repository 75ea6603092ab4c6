"""The Overview page."""

from services.page import Page
from services.views import overview

PAGE = Page(overview.view, overview.FIELDS)
