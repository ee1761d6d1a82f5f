"""Arguments and printing, a module for each command. Each imports its work only when run."""
