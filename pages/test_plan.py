"""The Test plan page."""

from services.page import Page
from services.views import test_plan

PAGE = Page(test_plan.view, test_plan.FIELDS, in_report=lambda project: "plan" in project.settings)
