"""Figures, widgets and the theme: results in, things to look at out."""
