"""Short binary formats such as float16 and bfloat16, simulated on doubles."""

from gserr.arithmetic.simulated.arithmetic import Simulated

__all__ = ["Simulated"]
