"""Measured chromatograms: find, track and score their peaks."""
