"""Tables of measured retention, and the checks on them."""
