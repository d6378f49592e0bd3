"""The first stage of an experiment: from a TOML file to checked cases."""
