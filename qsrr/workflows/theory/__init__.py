"""Jobs of the physical models: Koppel–Palm, generalized charges and eluent cost."""
