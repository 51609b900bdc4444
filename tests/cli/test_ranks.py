"""Under an MPI launcher: which commands join, and what happens when the ranks do not fit together."""

import json
import os
import shlex
import shutil
import socket
import subprocess
import unittest

from program import QUEUE, ROOT, SLOTQ, ProgramTest, call
from test_batches import MPIRUN

HAS_MPI = os.environ.get("SLOTQ_HAS_MPI") == "1"
JOB = ["simulate", str(QUEUE), "--slots", "3e7"]
SIMULATE = shlex.join([SLOTQ, *JOB])
RANK = "$OMPI_COMM_WORLD_RANK"


class WithoutJoining(ProgramTest):
    def test_a_command_with_nothing_to_share_ignores_the_launcher(self):
        # Joining would be refused, since the launcher's end of the socket is closed.
        ours, theirs = socket.socketpair()
        theirs.close()
        self.addCleanup(ours.close)
        launched = {"env": os.environ | {"PMI_SIZE": "4", "PMI_FD": str(ours.fileno())}, "pass_fds": [ours.fileno()], "cwd": self.folder}
        for arguments in (["--version"], ["run", "--help"], ["examples"], ["solve", QUEUE], [*JOB, "--only-replication", "1"],
                          ["sweep", QUEUE, "--over", "rho=0.5", "--exact-only"], [*JOB, "--shard", "1/1", "--output", "part"],
                          ["merge", "part"], ["show", "part"]):
            done = call(*arguments, **launched)
            self.assertEqual((done.returncode, done.stderr), (0, ""), arguments)
            self.assertTrue(done.stdout, arguments)
        done = call(*JOB, **launched)
        self.assertEqual(done.returncode, 2)
        self.assertIn("cannot start a second time" if HAS_MPI else "built without MPI", done.stderr)


@unittest.skipUnless(HAS_MPI, "built without MPI")
class Launched(ProgramTest):
    def launch(self, script, ranks=2):
        return subprocess.run([*MPIRUN, "-n", str(ranks), "bash", "-ec", script], cwd=self.folder, stdin=subprocess.DEVNULL,
                              capture_output=True, text=True, timeout=600)

    def test_each_rank_makes_its_own_shard(self):
        done = self.launch(f"{SIMULATE} --shard $(({RANK} + 1))/2 --output part{RANK}")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertSameBits(self.result("merge", self.folder / "part0", self.folder / "part1"), self.result(*JOB))

    def test_a_script_may_call_slotq_around_one_shared_command(self):
        alone = f"{SLOTQ} --version; {SLOTQ} solve {QUEUE}; {SIMULATE} --shard $(({RANK} + 1))/2 --output part{RANK}"
        done = self.launch(f"{{ {alone}; }} >before{RANK}; {SIMULATE} --json; {{ {alone}; }} >after{RANK}")
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        self.assertSameBits(json.loads(done.stdout), self.result(*JOB))
        for name in ("before0", "before1", "after0", "after1"):
            self.assertEqual((self.folder / name).read_text().count("GI-GI-1: load"), 2)

    def test_a_second_shared_command_is_refused(self):
        done = self.launch(f"{SIMULATE} --output first; {SIMULATE}")
        self.assertEqual(done.returncode, 2)
        self.assertIn("its own mpirun", done.stderr)
        self.assertTrue((self.folder / "first").exists())

    def test_ranks_with_different_arguments_are_refused(self):
        for flags, words in ((f"--seed {RANK}", 'rank 1 has "--seed=1" where rank 0 has "--seed=0"'),
                             (f"--output out{RANK}", '"--output=out1"'),
                             (f"$([ {RANK} = 1 ] || echo --json)", 'rank 1 has nothing where rank 0 has "--json"')):
            done = self.launch(f"{SIMULATE} {flags}")
            self.assertEqual((done.returncode, done.stdout, done.stderr.count(words)), (2, "", 1), done.stderr)

    def test_ranks_may_differ_in_threads_and_vector_instructions(self):
        done = self.launch(f"if [ {RANK} = 0 ]; then {SIMULATE} --json --threads 1; else {SIMULATE} --simd off --threads 2 --json; fi")
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        self.assertSameBits(json.loads(done.stdout), self.result(*JOB))

    def test_all_ranks_use_the_seed_that_the_first_one_picks(self):
        done = self.launch(f"{SIMULATE} --seed random --json")
        result = json.loads(done.stdout)
        self.assertEqual(done.stderr, f"slotq: the seed is {result['seed']}.\n")
        self.assertSameBits(result, self.result(*JOB, "--seed", result["seed"]))

    def test_a_rank_that_never_comes_is_reported(self):
        done = self.launch(f"if [ {RANK} = 0 ]; then SLOTQ_JOIN_SECONDS=1 {SIMULATE}; else exec sleep 600; fi")
        self.assertEqual(done.returncode, 3)
        self.assertIn("not every rank has joined", done.stderr)

    def test_a_rank_that_drops_out_is_reported(self):
        (self.folder / "1").mkdir()
        shutil.copytree(ROOT / "configs/data", self.folder / "0/data")
        shutil.copy(ROOT / "configs/empirical.json", self.folder / "0")
        script = f"cd {RANK}; exec {SLOTQ} simulate empirical.json --slots 1e14 --threads 1 --time-limit 120"
        with subprocess.Popen([*MPIRUN, "-n", "2", "bash", "-c", script], cwd=self.folder, stdin=subprocess.DEVNULL,
                              stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as launcher:
            line = launcher.stderr.readline()
            launcher.terminate()
            launcher.communicate()
        self.assertRegex(line, "rank 1 dropped out.*packets.csv")
