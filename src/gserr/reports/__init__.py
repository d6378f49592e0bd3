"""Results as text, HTML, LaTeX and figures. Nothing here computes."""
