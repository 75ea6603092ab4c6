"""The Service life page."""

from services.page import Page
from services.views import service_life

PAGE = Page(service_life.view, service_life.FIELDS)
