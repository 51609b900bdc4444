"""How the time and the memory of a trace grow with its rows. Usage: data.py SLOTQ."""

import json
import random
import sys
import tempfile
from pathlib import Path

from timing import fastest, heading, peak_megabytes, row


def trace_of(rows: int, folder: Path) -> list[object]:
    draw = random.Random(1)
    with (folder / f"{rows}.txt").open("w") as data:
        data.writelines(f"{draw.expovariate(0.8):.6f}\n" for _ in range(rows))
    model = folder / f"{rows}.json"
    model.write_text(json.dumps({"arrivals": {"type": "trace", "file": f"{rows}.txt", "holds": "gaps", "slot": 1}}))
    return [sys.argv[1], "run", model]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        jobs = [trace_of(rows, Path(scratch)) for rows in (10**6, 10**7)]
        # Ten short runs in a row meet as many slow spells of the machine as one long run does.
        short, long = fastest(["bash", "-c", 'for i in {1..10}; do "$@"; done', "ten", *jobs[0]], jobs[1])
        times = (short.seconds / 10, long.seconds)
        heading("Rows", "Seconds", "Over 1e6 rows", "Memory")
        for label, job, seconds in zip(("1e6", "1e7"), jobs, times):
            row(label, f"{seconds:.2f}", f"{seconds / times[0]:.1f}x", f"{peak_megabytes(*job):.0f} MB")
