"""Keep the memory of one block for the next.

glibc gives freed memory back to the system, and each block then waits for its pages
anew. That took a third of the time of large dense fits. But it keeps up to twice the
size of the largest array that it has freed (``man mallopt``, on the dynamic threshold).
"""

import numpy as np

_BLOCK_BYTES = 2**24


def keep_freed_blocks() -> None:
    """Free one large array. It is never written to, and so takes no memory."""
    np.empty(_BLOCK_BYTES, np.uint8)
