"""The public functions, each in the file of its name. `sources` opens what they are given."""
