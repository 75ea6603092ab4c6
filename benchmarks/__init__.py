"""Speed, memory and statistical studies. Run them as modules: `python -m benchmarks.run`."""
