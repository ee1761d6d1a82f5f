"""Reversed-phase laws across eluents and temperatures: a prior, narrowed by scouting runs."""
