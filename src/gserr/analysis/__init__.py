"""From a watched run to findings, and from those to the verdict, warnings and advice."""
