"""One function for each job: what the Python API, the commands and the recipes all call."""
