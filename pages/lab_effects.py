"""The Lab effects page."""

from services.page import Page
from services.views import lab_effects

PAGE = Page(lab_effects.view, lab_effects.FIELDS)
