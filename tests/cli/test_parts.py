"""The simulation against the reference values in tests/cases/parts, and the further quantities."""

import json
import math

from program import QUEUE, ROOT, ProgramTest, call

MEASURABLE = ["wait", "queue", "content_early", "content_at_arrival", "content_at_departure", "work", "busy_period",
              "interdeparture", "age", "peak_age"]


def mean(result, name):
    return result["metrics"][name + ".mean"]["sim"]["estimate"]


class Cases(ProgramTest):
    def test_the_simulation_finds_each_reference_value(self):
        paths = sorted(ROOT.glob("tests/cases/parts/*.json"))
        self.assertTrue(paths)
        for path in paths:
            case = json.loads(path.read_text())
            budget = ["--duration", "1e6"] if case["model"].get("time") == "continuous" else ["--slots", "5e6"]
            result = self.result("simulate", "-", *budget, model=case["model"])
            known = {name: (value, 0) for name, value in case.get("metrics", {}).items()} | case.get("simulated", {})
            for name, (value, error) in known.items():
                if name.endswith(".pole") or 0 < abs(value) < 1e-3:
                    continue
                with self.subTest(path.stem, metric=name):
                    sim = result["metrics"][name]["sim"]
                    self.assertLessEqual(abs(sim["estimate"] - value), 5 * math.hypot(sim["std_error"], error) + 1e-6)
                    if name.endswith(".mean"):
                        self.assertLessEqual(sim["std_error"], 0.1 * value)


class Measure(ProgramTest):
    def test_asking_for_more_changes_none_of_the_usual_numbers(self):
        job = ("simulate", QUEUE, "--slots", "1e6", "--warmup", "5000")
        plain, more = self.result(*job), self.result(*job, "--measure", ",".join(MEASURABLE))
        self.assertEqual(plain["metrics"], {name: more["metrics"][name] for name in plain["metrics"]})
        self.assertEqual(set(more["distributions"]) - set(plain["distributions"]), set(MEASURABLE))
        self.assertEqual(more["quantities"]["wait"], {"kind": "distribution", "unit": "slots", "observed_for": "served packet"})

    def test_naming_a_quantity_measures_it_and_the_result_reruns(self):
        stored = self.folder / "result.json"
        shown = self.result("simulate", QUEUE, "--slots", "1e5", "--show", "age", "--output", stored, "--plot", self.folder / "age.gp")
        self.assertIn("age x (slots)", (self.folder / "age.gp").read_text())
        self.assertSameBits(self.result("rerun", stored), shown)
        claim = self.result("check", QUEUE, "--slots", "1e7", "--claim", "wait.mean=8.25")
        self.assertEqual(claim["claims"][0]["verdict"], "agree")
        best = self.result("optimize", QUEUE, "--slots", "1e6", "--over", "rho=0.05,0.5,0.95", "--minimize", "age.mean")
        self.assertEqual(best["best"]["params"]["rho"], 0.5)

    def test_idle_slots_that_a_trace_skips_are_still_counted(self):
        (self.folder / "times.csv").write_text("time\n0\n0\n3\n3000000\n3000004\n")
        model = self.folder / "model.json"
        trace = {"arrivals": {"type": "trace", "file": "times.csv", "holds": "times", "slot": 1}, "measure": MEASURABLE}
        model.write_text(json.dumps(trace))
        skipping = self.result("simulate", model)
        # A line with two states that are alike changes nothing, but the reference engine moves it through every slot.
        model.write_text(json.dumps(trace | {"line": {"access": [1, 1, 0], "transitions": [[0, 1, 0], [1, 0, 0], [1, 0, 0]]}}))
        stepping = self.result("simulate", model, "--replications", 2, "--engine", "reference")
        for name in MEASURABLE:
            for moment in (".mean", ".variance"):
                one, other = (result["metrics"][name + moment]["sim"]["estimate"] for result in (skipping, stepping))
                self.assertTrue(math.isclose(one, other, rel_tol=1e-9), (name, moment, one, other))
        self.assertEqual(mean(skipping, "busy_period"), 5 / 4)

    def test_busy_periods_that_outlast_the_run_get_a_warning(self):
        model = {"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 1.02}}, "capacity": 100, "measure": ["busy_period"]}
        result = self.result("simulate", "-", "--slots", "1e7", "--warmup", "3e4", model=model)
        self.assertIn("cut off", result["metrics"]["busy_period.mean"]["sim"]["warning"])
        self.assertNotIn("warning", result["metrics"]["content.mean"]["sim"])

    def test_refusals_name_the_fix(self):
        self.refusal('Did you mean "wait"', "simulate", QUEUE, "--measure", "wiat")
        self.refusal("no sessions", "simulate", QUEUE, "--measure", "active_sessions")
        self.refusal("It can measure", "simulate", QUEUE, "--measure", "content.high")
        self.assertIn("arrivals_first", call("solve", "-", model=json.loads(QUEUE.read_text()) | {"admission": "first"}).stderr)
