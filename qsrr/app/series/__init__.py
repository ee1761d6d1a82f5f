"""The scouting runs of one mixture: a row for each compound, and a column for each run."""
