"""The Outdoor page."""

from services.page import Page
from services.views import outdoor

PAGE = Page(outdoor.view, outdoor.FIELDS)
