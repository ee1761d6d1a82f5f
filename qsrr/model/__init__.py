"""Models: what they know of compounds, how they predict, and their folder format."""
