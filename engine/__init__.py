"""The science behind Sunfade. Imports no web or chart library."""

__version__ = "1.0.0"
