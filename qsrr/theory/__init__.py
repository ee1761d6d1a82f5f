"""Physical chemistry: Koppel–Palm regression, generalized charges and eluent cost."""
