"""The five functions of the paper. `gserr.qr` reaches them, and their relatives, by name."""

from gserr.algorithms.public import block_cgs2, block_cgs2_step, block_cgs_step, cgs2, cgs2_step

__all__ = ["block_cgs2", "block_cgs2_step", "block_cgs_step", "cgs2", "cgs2_step"]
