"""Independent evidence for `lebesgue_exact`. Run it with `python -m validation`."""
