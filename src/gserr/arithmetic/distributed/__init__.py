"""The arithmetic of matrices whose rows Dask holds. Importing it needs the extra `dask`."""

from gserr.arithmetic.distributed.chunkwise import Distributed
from gserr.arithmetic.distributed.tall import Tall

__all__ = ["Distributed", "Tall"]
