"""From each kind of file to rows of cells."""
