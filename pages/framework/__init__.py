"""What every page stands on: the shell, settings forms, saving and background work."""
