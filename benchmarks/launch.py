"""Runs a command, and writes its seconds and its peak kilobytes to a file: launch.py FILE COMMAND..."""

import os
import sys
import time

start = time.monotonic()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as file:  # noqa: PTH123
    print(time.monotonic() - start, usage.ru_maxrss, file=file)
sys.exit(os.waitstatus_to_exitcode(status))
