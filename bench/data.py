"""How the time and the memory of a trace grow with its rows, in each of its forms. Usage: data.py SLOTQ."""

import json
import struct
import sys
import tempfile
from pathlib import Path
from typing import Callable

import numpy as np
from numpy.typing import NDArray

from timing import fastest, heading, peak_megabytes, row

Microseconds = NDArray[np.int64]
ROWS_AT_ONCE = 10**6


def as_numbers(times: Microseconds) -> bytes:
    return "".join(f"{time // 10**6}.{time % 10**6:06}\n" for time in times.tolist()).encode()


def as_date_times(times: Microseconds) -> bytes:
    return ("Z\n".join(np.datetime_as_string(times.astype("datetime64[us]")).tolist()) + "Z\n").encode()


def as_packets(times: Microseconds) -> bytes:
    """Of each packet of 1000 bytes, the capture keeps the first 64."""
    records = np.zeros((len(times), 20), dtype="<u4")
    records[:, 0], records[:, 1], records[:, 2], records[:, 3] = times // 10**6, times % 10**6, 64, 1000
    return records.tobytes()


FORMS: dict[str, tuple[bytes, Callable[[Microseconds], bytes]]] = {
    "plain numbers": (b"", as_numbers),
    "ISO date-times": (b"", as_date_times),
    "pcap": (struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 64, 1), as_packets),
}


def job_of(form: str, rows: int, folder: Path) -> list[object]:
    """The same Poisson traffic in each form, at a load of 0.8."""
    times = 1_700_000_000 * 10**6 + np.random.default_rng(1).exponential(1250, rows).cumsum().astype(np.int64)
    header, written = FORMS[form]
    with (folder / f"{form} {rows}").open("wb") as data:
        data.write(header)
        for first in range(0, rows, ROWS_AT_ONCE):
            data.write(written(times[first : first + ROWS_AT_ONCE]))
    model = folder / f"{form} {rows}.json"
    model.write_text(json.dumps({"arrivals": {"type": "trace", "file": f"{form} {rows}", "holds": "times", "slot": 0.001}}))
    return [sys.argv[1], "run", model, "--json"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        small, large = ([job_of(form, rows, Path(scratch)) for form in FORMS] for rows in (10**6, 10**7))
        runs = fastest(*small, *large)
        shorts, longs = runs[: len(FORMS)], runs[len(FORMS) :]
        if any(long.result["metrics"] != longs[0].result["metrics"] for long in longs):
            raise SystemExit("the forms give different results")
        heading("Form", "CPU seconds for 1e7 rows", "Over plain numbers", "Over 1e6 rows", "Memory")
        for form, job, short, long in zip(FORMS, large, shorts, longs):
            row(form, f"{long.cpu_seconds:.2f}", f"{long.cpu_seconds / longs[0].cpu_seconds:.2f}x",
                f"{long.cpu_seconds / short.cpu_seconds:.1f}x", f"{peak_megabytes(*job):.0f} MB")
