"""Retention laws, gradients, peaks and their optimisation. Arrays in, arrays out."""
