"""The second stage of an experiment: from cases to stored rows."""
