"""A process's peak memory. `python -m benchmarks.peak ARGS` runs hardsearch and then prints it."""

import resource
import sys
from pathlib import Path


def peak_bytes() -> int:
    if sys.platform == "linux":  # where getrusage would count the parent's peak too
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    from hardsearch.cli.app import run

    status = run(sys.argv[1:])
    print(peak_bytes(), file=sys.stderr)
    sys.exit(status)
