"""A table of queries, answered in this process, by local workers or on a Dask cluster, and safe to run again."""

from .outcomes import Batch, BatchRow
from .running import run_batch

__all__ = ["Batch", "BatchRow", "run_batch"]
