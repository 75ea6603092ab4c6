"""The words of the guided tour."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """One stop: a key of `ROUTES`, the key of the example to show there, and what to say."""

    page: str
    example: str
    title: str
    text: str


STEPS = (
    Step("overview", "epoxy", "The answer", "How long the coating lasts, and how sure we are."),
    Step("projects", "epoxy", "Your turn", "Create a project to bring in your own files."),
)
