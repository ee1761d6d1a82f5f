"""Designed experiments and their response surfaces."""
