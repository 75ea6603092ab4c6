"""Laboratory models: path and rate laws, likelihood, fitting, diagnostics, planning."""
