"""Measured runs: one record of them, and one reader behind `fit`, `calibrate` and `train`."""
