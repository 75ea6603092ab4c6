"""What the thermal and the degradation-path models share."""
