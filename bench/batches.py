"""What checkpoints, ranks, merging and large sweeps cost. Usage: batches.py SLOTQ"""

import shutil
import sys
import tempfile
from pathlib import Path

from timing import WORKLOADS, fastest, heading, peak_megabytes, row, run

SLOTQ = sys.argv[1]
JOB: list[object] = [SLOTQ, "simulate", WORKLOADS / "fifo.json", "--slots", 5e9, "--threads", 1]
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--mca", "btl", "self,vader",
          "--mca", "pml", "ob1", "--mca", "oob_tcp_if_include", "lo"]


def main(folder: Path) -> None:
    heading("Batches", "Measured")
    turns = [(run(*JOB), run(*JOB, "--checkpoint", folder / f"{turn}.ckpt")) for turn in range(3)]
    plain, saving = (min(one.seconds for one in runs) for runs in zip(*turns))
    row("Time with a checkpoint over time without", f"{saving / plain:.3f}")
    if shutil.which("mpirun"):
        long_job = [*JOB, "--slots", 1.5e10]
        one, ranks = fastest(long_job, [*MPIRUN, "-n", 2, *long_job], rounds=1)
        row("Two one-thread ranks over one process, 1.5e10 slots, with mpirun's start-up", f"{one.seconds / ranks.seconds:.2f}x")

    merges = []
    for count in (1, 64):
        parts = [folder / f"{index}-of-{count}.json" for index in range(1, count + 1)]
        for index, part in enumerate(parts, 1):
            run(*JOB, "--slots", 1e9, "--shard", f"{index}/{count}", "--output", part)
        merges.append(fastest([SLOTQ, "merge", *parts])[0].seconds)
    row("Merging, for each shard", f"{1e3 * (merges[1] - merges[0]) / 63:.2f} ms")

    sweep = [SLOTQ, "sweep", WORKLOADS / "fifo.json", "--over", "rho=0.00008:0.8:0.00008", "--slots", 1e5, "--json"]
    row("Memory of a sweep of 10,000 points, with a checkpoint", f"{peak_megabytes(*sweep, '--checkpoint', folder / 'sweep.ckpt'):.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
