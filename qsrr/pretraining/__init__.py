"""Rebuild the bundled encoder and models from public data: ``python -m qsrr.pretraining``."""
