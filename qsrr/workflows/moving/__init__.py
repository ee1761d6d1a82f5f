"""Move a library's times from one method to another."""
