"""The Python side of `CALL tardis.…`: the process that a server keeps on pipes. The Java side is in ``java``."""
