import itertools
import json
import os
import random
import resource
import signal
import subprocess
import time
import unittest

from program import QUEUE, ROOT, SLOTQ, ProgramTest, call

JOB = ["simulate", QUEUE, "--slots", "2e8", "--seed", "3"]
ENDLESS = ["simulate", QUEUE, "--slots", "1e14", "--seed", "3"]
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none",
          "--mca", "btl", "self,vader", "--mca", "pml", "ob1", "--mca", "oob_tcp_if_include", "lo"]


def start(*arguments, launcher=()):
    return subprocess.Popen([*launcher, SLOTQ, *map(str, arguments)], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                            stderr=subprocess.PIPE, text=True)


def wait_for_new_work(checkpoint, process):
    """Until the checkpoint holds replications that it did not hold before."""
    before = checkpoint.read_bytes() if checkpoint.exists() else b""
    while process.poll() is None:
        now = checkpoint.read_bytes() if checkpoint.exists() else b""
        if len(now) > 100 and now != before:
            return
        time.sleep(0.01)


class Batches(ProgramTest):
    def assertResumes(self, checkpoint, launcher=()):
        """Goes a little past what the checkpoint holds, and compares with an unbroken run."""
        held = self.result(*ENDLESS, "--checkpoint", checkpoint, "--time-limit", "0.3")
        job = [*JOB, "--slots", 2 * held["simulation"]["slots"]]
        resumed = start(*job, "--checkpoint", checkpoint, "--json", launcher=launcher).communicate()
        self.assertTrue(resumed[0], resumed[1])
        self.assertSameBits(json.loads(resumed[0]), self.result(*job))


class Checkpoints(Batches):
    def test_twenty_kills_change_no_bit(self):
        checkpoint = self.folder / "job.ckpt"
        moments = random.Random(1)
        for kill in range(20):
            with start(*ENDLESS, "--checkpoint", checkpoint, "--simd", "off") as process:
                if kill % 2:
                    wait_for_new_work(checkpoint, process)
                time.sleep(moments.uniform(0, 0.25))
                process.kill()
            self.assertEqual(process.returncode, -signal.SIGKILL)
        self.assertResumes(checkpoint)

    def test_a_signal_saves_and_prints_what_was_gathered(self):
        for sent in (signal.SIGINT, signal.SIGTERM):
            checkpoint = self.folder / sent.name
            process = start(*ENDLESS, "--checkpoint", checkpoint, "--json")
            wait_for_new_work(checkpoint, process)
            process.send_signal(sent)
            result = json.loads(process.communicate()[0])
            self.assertEqual((process.returncode, result["partial"]), (3, True))
            delay = result["metrics"]["delay.mean"]["sim"]
            self.assertLess(abs(delay["estimate"] - 9.75), 6 * delay["std_error"])

    def test_a_budget_may_grow_or_shrink(self):
        saved = ["--checkpoint", self.folder / "job.ckpt"]
        self.result(*JOB, "--slots", "3e7", *saved)
        self.assertSameBits(self.result(*JOB, *saved), self.result(*JOB))
        held = saved[1].read_bytes()
        self.assertSameBits(self.result(*JOB, "--slots", "5e6", *saved), self.result(*JOB, "--slots", "5e6"))
        self.assertEqual(saved[1].read_bytes(), held)

    def test_a_foreign_or_damaged_checkpoint_is_refused_and_kept(self):
        checkpoint = self.folder / "job.ckpt"
        self.result(*JOB, "--checkpoint", checkpoint)
        good = checkpoint.read_bytes()
        self.refusal("another job", *JOB, "--set", "rho=0.5", "--checkpoint", checkpoint)
        self.refusal("another job", *JOB, "--seed", "4", "--checkpoint", checkpoint)
        self.assertEqual(checkpoint.read_bytes(), good)
        flipped = [good[:at] + bytes([good[at] ^ 1]) + good[at + 1:] for at in (0, 9, 30, 50, len(good) // 2, len(good) - 1)]
        for bad in [b"", good[:20], good[:-1], *flipped]:
            checkpoint.write_bytes(bad)
            self.refusal("damaged", *JOB, "--checkpoint", checkpoint)
            self.assertEqual(checkpoint.read_bytes(), bad)

    def test_a_full_disk_keeps_the_last_good_file(self):
        checkpoint = self.folder / "job.ckpt"
        self.result(*JOB, "--slots", "3e7", "--checkpoint", checkpoint)
        good = checkpoint.read_bytes()
        done = call(*ENDLESS, "--checkpoint", checkpoint, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)))
        self.assertEqual(done.returncode, 3)
        self.assertIn(f"cannot write {checkpoint}", done.stderr)
        self.assertEqual((checkpoint.read_bytes(), os.listdir(self.folder)), (good, ["job.ckpt"]))

    def test_a_second_process_is_refused_under_any_name(self):
        checkpoint, link = self.folder / "job.ckpt", self.folder / "link.ckpt"
        link.symlink_to(checkpoint)
        with start(*ENDLESS, "--checkpoint", checkpoint) as first:
            self.addCleanup(first.kill)
            for name in (checkpoint, link):
                wait_for_new_work(checkpoint, first)
                self.refusal("in use by another slotq", *ENDLESS, "--checkpoint", name)
            first.kill()
        self.assertResumes(checkpoint)


class Machines(ProgramTest):
    """glibc picks its exp, log and pow by the CPU, and those with fused multiply-adds round differently."""

    WITHOUT_FMA = os.environ | {"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2"}
    MODEL = {"time": "continuous", "arrivals": {"type": "poisson", "rate": 0.7}, "service": {"type": "lognormal", "mu": -0.3, "sigma": 0.7}}

    def test_shards_and_checkpoints_of_unlike_machines_join(self):
        model = self.folder / "model.json"
        model.write_text(json.dumps(self.MODEL))
        for job in (["simulate", model, "--duration", "1e5"], ["simulate", QUEUE, "--slots", "1e5", "--rare", "1e-6", "--rare-effort", "0.05"]):
            one, two, checkpoint = (self.folder / f"{job[2][2:]}.{end}" for end in ("1.json", "2.json", "ckpt"))
            self.result(*job, "--shard", "1/2", "--output", one)
            call(*job, "--shard", "2/2", "--output", two, env=self.WITHOUT_FMA, check=True)
            call(*job, "--checkpoint", checkpoint, env=self.WITHOUT_FMA, check=True)
            whole = self.result(*job)
            for joined in (self.result("merge", one, two), self.result(*job, "--checkpoint", checkpoint)):
                self.assertEqual(joined["notes"], whole["notes"])
                self.assertGreaterEqual(joined["simulation"]["stored_replications"], whole["simulation"]["replications"])
                delay, expected = (result["metrics"]["delay.mean"]["sim"]["estimate"] for result in (joined, whole))
                self.assertAlmostEqual(delay, expected, 9)


class Shards(ProgramTest):
    def shards(self, job, name="part"):
        paths = [self.folder / f"{name}{index}.json" for index in (1, 2, 3)]
        for index, path in enumerate(paths, 1):
            self.result(*job, "--shard", f"{index}/3", "--output", path)
        return paths

    def test_shards_merge_in_any_order(self):
        continuous = ["run", "-", "--duration", "1e5"]
        model = {"time": "continuous", "arrivals": {"type": "poisson", "rate": 0.5}, "service": {"type": "exponential", "rate": 1}}
        continuous[1] = self.folder / "continuous.json"
        continuous[1].write_text(json.dumps(model))
        for job in (JOB, continuous):
            whole, paths = self.result(*job), self.shards(job)
            parts = [json.loads(path.read_text())["simulation"]["replications"] for path in paths]
            self.assertEqual(sum(parts), whole["simulation"]["replications"])
            for order in itertools.permutations(paths):
                checkpoint = self.folder / "merge.ckpt"
                self.assertSameBits(self.result("merge", *order, "--checkpoint", checkpoint), whole)
                self.assertLess(checkpoint.stat().st_size, 100, "the merge simulated")
                checkpoint.unlink()

    def test_merge_names_what_is_wrong(self):
        job = [*JOB, "--slots", "1e7"]
        one, two, three = self.shards(job)
        self.refusal("missing: 2", "merge", one, three)
        self.refusal("both shard 1", "merge", one, two, one, three)
        self.refusal("different jobs", "merge", one, two, self.shards([*job, "--seed", "9"], "other")[2])
        damaged = json.loads(two.read_text())
        damaged["shard"]["ledgers"][0][1] += "00"
        two.write_text(json.dumps(damaged))
        self.refusal("damaged", "merge", one, two, three)
        self.refusal("no slotq result", "merge", QUEUE)
        self.refusal("--precision", *JOB, "--precision", "0.01", "--shard", "1/2")

    def test_replications_run_alone_add_up_to_the_job(self):
        job = ["simulate", QUEUE, "--slots", "3e5", "--replications", "3"]
        alone = [self.result(*job, "--only-replication", index)["metrics"]["content.mean"]["sim"] for index in (1, 2, 3)]
        self.assertAlmostEqual(sum(part["estimate"] for part in alone) / 3, self.result(*job)["metrics"]["content.mean"]["sim"]["estimate"], 12)
        self.assertIn("warning", alone[0])


class Precision(ProgramTest):
    def test_it_stops_at_the_same_replication_however_it_is_run(self):
        job = ["simulate", QUEUE, "--precision", "0.005", "--precision-of", "content.mean"]
        whole = self.result(*job, "--threads", "1")
        content = whole["metrics"]["content.mean"]["sim"]
        self.assertTrue(0.003 < content["ci"][1] / content["estimate"] - 1 <= 0.005)
        saved = ["--checkpoint", self.folder / "job.ckpt"]
        self.result(*job, "--precision", "0.02", *saved)
        self.assertSameBits(self.result(*job, "--threads", "2", *saved), whole)

    def test_it_gives_up_with_a_reason(self):
        lossless = {"arrivals": {"type": "iid", "count": {"type": "bernoulli", "p": 0.5}}, "capacity": 9}
        for words, result in (
                ("infinite variance", self.result("simulate", ROOT / "configs/heavy-tail.json", "--precision", "0.01")),
                ("has been 0", self.result("simulate", "-", "--precision", "0.01", "--precision-of", "loss", model=lossless)),
                ("budget ran out", self.result("simulate", QUEUE, "--precision", "1e-6", "--slots", "1e7"))):
            self.assertFalse(result["simulation"]["precision_reached"])
            self.assertIn(words, " ".join(result["notes"]))
        self.refusal("delay.variance", "simulate", QUEUE, "--precision", "0.01", "--precision-of", "sojourn")


@unittest.skipUnless(os.environ.get("SLOTQ_HAS_MPI") == "1", "built without MPI")
class Ranks(Batches):
    def test_any_number_of_ranks_gives_the_same_bits(self):
        for job in ([*JOB, "--simd", "off"], ["run", QUEUE, "--precision", "0.004"]):
            whole = self.result(*job)
            for ranks in ("1", "2", "3"):
                printed, errors = start(*job, "--threads", "1", "--json", launcher=[*MPIRUN, "-n", ranks]).communicate()
                self.assertTrue(printed, errors)
                self.assertSameBits(json.loads(printed), whole)

    def test_a_job_that_lost_a_rank_resumes_on_fewer(self):
        checkpoint = self.folder / "job.ckpt"
        launcher = start(*ENDLESS, "--threads", "1", "--simd", "off", "--checkpoint", checkpoint, launcher=[*MPIRUN, "-n", "3"])
        self.addCleanup(launcher.terminate)
        for _ in range(2):
            wait_for_new_work(checkpoint, launcher)
        ranks = subprocess.run(["pgrep", "-P", str(launcher.pid)], capture_output=True, text=True).stdout.split()
        self.assertEqual(len(ranks), 3)
        os.kill(int(ranks[-1]), signal.SIGKILL)
        launcher.communicate()
        self.assertNotEqual(launcher.returncode, 0)
        self.assertResumes(checkpoint, [*MPIRUN, "-n", "2"])
