"""The third stage of an experiment: from rows to expectations, figures, tables and a page."""
