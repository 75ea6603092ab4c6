"""Outdoor damage: accumulation, bands, calibration, validation, field updates."""
