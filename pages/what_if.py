"""The What-if page."""

from services.page import Page
from services.views import what_if

PAGE = Page(what_if.view, what_if.FIELDS)
