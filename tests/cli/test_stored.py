"""What earlier releases stored still opens, resumes and reruns to its own estimates. tests/stored has the files."""

import json
import math
import shutil

from program import QUEUE, ROOT, ProgramTest, call

STORED = ROOT / "tests/stored/release-1"
RESULTS = sorted(STORED.glob("*.json"))


def estimates(result):
    """Every simulated number, by name. Intervals, warnings and verdicts are judgements, which a release may improve."""
    found = {}
    for index, point in enumerate(result.get("points", [result])):
        for kind in ("metrics", "differences"):
            for name, entry in point.get(kind, {}).items():
                if "sim" in entry:
                    found[index, kind, name] = [entry["sim"]["estimate"], entry["sim"]["std_error"]]
        for name, entry in point["distributions"].items():
            found[index, "tail", name] = entry["sim"]["tail"] + entry["sim"]["tail_std_error"]
    return found


class FirstRelease(ProgramTest):
    def rerun(self, *arguments):
        done = call(*arguments, "--json", cwd=STORED)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def assertSameEstimates(self, result, path):
        """But for the last bits, which depend on the machine's libm."""
        found, stored = estimates(result), estimates(json.loads(path.read_text()))
        self.assertEqual(found.keys(), stored.keys())
        for key, numbers in stored.items():
            self.assertEqual(len(found[key]), len(numbers), key)
            for new, old in zip(found[key], numbers):
                self.assertTrue(new == old or math.isclose(new, old, rel_tol=1e-9), (key, new, old))

    def test_results_open_and_rerun(self):
        self.assertGreater(len(RESULTS), 25)
        for path in RESULTS:
            with self.subTest(path.stem):
                self.assertIn("delay", call("show", path).stdout)
                self.assertSameEstimates(self.rerun("rerun", path), path)

    def test_checkpoints_resume_under_the_command_that_made_them(self):
        for path in RESULTS:
            stored = json.loads(path.read_text())
            with self.subTest(path.stem):
                shutil.copy(STORED / "packets.csv", self.folder)
                models = [self.folder / f"{i}.json" for i in range(len(stored["request"]["models"]))]
                for file, model in zip(models, stored["request"]["models"]):
                    file.write_text(model["text"])
                checkpoint = shutil.copy(path.with_suffix(".ckpt"), self.folder)
                job = [stored["command"], *models, *stored["request"]["flags"], "--checkpoint", checkpoint]
                first, again = self.rerun(*job), self.rerun(*job)
                self.assertSameEstimates(first, path)
                self.assertSameBits(first, again)
                for point, later in zip(first.get("points", [first]), again.get("points", [again])):
                    self.assertGreater(point["simulation"]["stored_replications"], 0)
                    self.assertGreaterEqual(later["simulation"]["stored_replications"], later["simulation"]["replications"])

    def test_shards_merge_without_simulating(self):
        merged = self.rerun("merge", *STORED.glob("shards/*.json"))
        self.assertSameEstimates(merged, STORED / "policy.json")
        self.assertEqual(merged["simulation"]["stored_replications"], merged["simulation"]["replications"])

    def test_a_warm_up_that_was_too_short_is_kept_and_warned_of(self):
        result = self.rerun("rerun", STORED / "overload.json", "--output", self.folder / "again.json")
        self.assertEqual(result["simulation"]["warmup"], 100)
        self.assertIn("Give --warmup", result["metrics"]["delay.mean"]["sim"]["warning"])
        self.assertSameBits(self.rerun("rerun", self.folder / "again.json"), result)


class Schedules(ProgramTest):
    """A schedule that differs from today's stands for one that another release or another machine chose."""

    JOB = ("simulate", QUEUE, "--slots", "1e6")

    def with_other_schedule(self, name):
        result = self.result(*self.JOB)
        result["schedules"]["jobs"][0]["warmup"] = 7777
        (self.folder / name).write_text(json.dumps(result))
        return self.folder / name

    def test_a_result_and_then_its_checkpoint_keep_their_schedule(self):
        saved = ("--checkpoint", self.folder / "job.ckpt")
        rerun = self.result("rerun", self.with_other_schedule("result.json"), *saved)
        self.assertSameBits(rerun, self.result(*self.JOB, "--warmup", 7777))
        resumed = self.result(*self.JOB, "--slots", "2e6", *saved)
        self.assertSameBits(resumed, self.result(*self.JOB, "--slots", "2e6", "--warmup", 7777))
        self.assertEqual(resumed["simulation"]["stored_replications"], rerun["simulation"]["replications"])

    def test_stored_work_that_goes_unused_is_reported_and_kept(self):
        saved = ("--checkpoint", self.folder / "job.ckpt")
        first = self.result(*self.JOB, *saved)
        self.assertIn("were not used", " ".join(self.result(*self.JOB, "--replications", 7, *saved)["notes"]))
        self.assertIn("go past this budget", " ".join(self.result(*self.JOB, "--slots", "5e4", *saved)["notes"]))
        self.assertEqual(self.result(*self.JOB, *saved)["simulation"]["stored_replications"], first["simulation"]["replications"])

    def test_a_damaged_schedule_is_refused(self):
        path = self.with_other_schedule("result.json")
        path.write_text(path.read_text().replace("7777", "-1"))
        self.refusal("damaged", "rerun", path)
