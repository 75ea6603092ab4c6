"""The Lab model page."""

from services.page import Page
from services.views import lab_model

PAGE = Page(lab_model.view, lab_model.FIELDS)
