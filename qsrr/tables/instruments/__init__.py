"""Chromatograms as instruments export them, turned into ordinary tables."""
