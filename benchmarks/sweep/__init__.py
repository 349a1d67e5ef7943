"""The hunt for cliffs: `python -m benchmarks.sweep`."""
