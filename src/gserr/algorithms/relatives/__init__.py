"""BCGS2's relatives, composed from passes."""
