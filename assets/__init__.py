"""Styles, scripts and the logo. A package, so that an installed Sunfade can find them."""
