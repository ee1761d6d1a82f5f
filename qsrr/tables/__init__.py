"""Read and write tables; find their columns and units."""
