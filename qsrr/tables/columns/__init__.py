"""What each column of a table means, and its values in qsrr's units."""
