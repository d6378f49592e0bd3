"""Where matrices come from: the gallery, files, and Python objects."""
