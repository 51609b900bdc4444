"""The terminal's tables: what leads, what --all adds, what is never hidden, and why a verdict is inconclusive."""

import json
import re

import test_manual
from program import QUEUE, ROOT, ProgramTest, call

POLICY = ROOT / "configs/nt-policy.json"
GEO = {"params": {"a": 0.2}, "arrivals": {"type": "iid", "count": {"type": "bernoulli", "p": "a"}},
       "service": {"type": "geometric", "p": 0.5, "shift": 1}}


def one_line(text):
    return " ".join(text.split())


def first_cells(text):
    return {line.split()[0] for line in text.splitlines() if line.strip()}


class ShortTable(ProgramTest):
    def shown(self, result, *flags):
        (self.folder / "r.json").write_text(json.dumps(result))
        return call("show", self.folder / "r.json", *flags).stdout

    def test_the_verdict_leads_and_all_has_every_figure(self):
        result = self.result("run", POLICY, "--slots", "1e7")
        short, full = self.shown(result), self.shown(result, "--all")
        self.assertRegex(short.splitlines()[1], r"^Verdict: agree \(33 agree")
        self.assertEqual(short.splitlines()[:2], full.splitlines()[:2])
        self.assertEqual(first_cells(short) & set(result["metrics"]), {"delay.mean", "delay.variance", "content.mean", "throughput"})
        self.assertLessEqual({*result["metrics"], *result["distributions"]}, first_cells(full))
        self.assertIn(result["metrics"]["delay.pole"]["method"], full)
        self.assertIn("--all adds", short)
        self.assertIn("cycle.variance", first_cells(self.shown(result, "--show", "cycle.variance")))

    def test_a_further_quantity_and_an_unknown_metric_are_main_figures(self):
        result = self.result("simulate", QUEUE, "--slots", "1e6", "--measure", "age")
        result["metrics"]["novelty"] = result["metrics"]["throughput"]
        self.assertLessEqual({"age.mean", "age.variance", "age", "novelty"}, first_cells(self.shown(result)))

    def test_no_disagreement_and_no_warning_is_hidden(self):
        run = self.result("run", POLICY, "--slots", "1e7")
        sweep = self.result("sweep", POLICY, "--over", "N=5,9", "--slots", "1e6")
        search = self.result("optimize", POLICY, "--over", "N=5,9", "--slots", "1e6", "--sim-only", "--minimize", "delay.mean")
        for result in (run, sweep, search):
            point = result.get("points", [result])[-1]
            point["metrics"]["cycle.variance"]["verdict"] = "disagree"
            point["metrics"]["phase.empty.mean"]["sim"]["warning"] = "a planted warning."
            point["warnings"].append("a mended row.")
            if result is not search:
                point["distributions"]["phase.serving"]["verdict"] = "disagree"
                point["balances"]["little"]["verdict"] = "disagree"
            with self.subTest(result["command"]):
                text = self.shown(result)
                for name in ["cycle.variance"] + ["phase.serving ", "Little's law"] * (result is not search):
                    self.assertRegex(text, f"{name}.*DISAGREE")
                for words in ("phase.empty.mean", "a planted warning.", "a mended row."):
                    self.assertIn(words, one_line(text))

    def test_a_sweep_and_a_search_lead_alike(self):
        sweep = ["sweep", QUEUE, "--over", "rho=0.3,0.5"]
        self.assertRegex(call(*sweep, "--slots", "1e6").stdout, r"^GI-GI-1: 2 points over rho\nVerdict: agree \(points: 2 agree, 0 dis")
        self.assertEqual(call(*sweep, "--exact-only", "--all").stdout.count("content.pole"), 2)
        search = call("optimize", QUEUE, "--over", "rho=0.3,0.5", "--minimize", "delay.mean").stdout
        self.assertRegex(search, r"(?s)^GI-GI-1: 2 points over rho\nBest: rho = 0.3,.*\nrho = 0.3 [^\n]* best\n")


class StudyTable(ProgramTest):
    def test_it_gives_the_notes_of_its_points(self):
        text = call("sweep", "-", "--over", "a=0.2,0.3", "--sim-only", "--slots", "1e5", "--rare", "1e-9", model=GEO | {"patience": 3}).stdout
        self.assertEqual(text.count("--rare does not apply"), 1)

    def test_it_says_where_a_value_is_missing(self):
        for name, more in (("plain", {}), ("impatient", {"patience": 3})):
            (self.folder / f"{name}.json").write_text(json.dumps(GEO | more))
        text = call("sweep", self.folder / "plain.json", self.folder / "impatient.json", "--over", "a=0.2", "--exact-only").stdout
        self.assertIn("delay.mean has no value at 1 point, first at impatient, a = 0.2.", one_line(text))

    def test_a_search_shows_its_constraints_and_leads_with_its_outcome(self):
        model = GEO | {"params": GEO["params"] | {"K": 1}, "capacity": "K"}
        search = ("optimize", "-", "--over", "K=1:2", "--minimize", "K", "--subject-to", "loss<=1e-9", "--exact-only")
        text = call(*search, model=model).stdout
        self.assertEqual(text.splitlines()[1], "Best: none, since no point is feasible.")
        self.assertIn(f"{self.result(*search, model=model)['points'][0]['metrics']['loss']['exact']:.5g}", text)

    def test_a_search_says_first_that_its_best_point_is_not_confirmed(self):
        model = GEO | {"params": GEO["params"] | {"K": 1}, "capacity": "K", "patience": 200}
        text = call("optimize", "-", "--over", "K=2,30,40", "--minimize", "K", "--subject-to", "loss<=1e-9", "--slots", "1e5", model=model).stdout
        self.assertIn("Best, but not confirmed by this run: K = 30,", text.splitlines()[1])
        self.assertRegex(text, r"(?m)^K = 30 .* < \S+  best$")

    def test_a_distribution_is_shown_by_its_moments(self):
        text = call("sweep", "-", "--over", "a=0.2", "--exact-only", "--show", "delay", model=GEO).stdout
        self.assertRegex(text, r"delay.mean +2.666667\n +delay.variance ")

    def test_a_constraint_on_a_class_with_a_hyphen_gets_its_column(self):
        traffic = {"arrivals": GEO["arrivals"] | {"count": {"type": "bernoulli", "p": "a/2"}}}
        classes = [traffic | {"name": name} for name in ("voice", "best-effort")]
        model = GEO | {"arrivals": {"type": "classes", "classes": classes}, "discipline": {"type": "priority"}}
        text = call("optimize", "-", "--over", "a=0.1,0.2", "--maximize", "a", "--subject-to", "delay.best-effort.mean<99", "--exact-only", model=model).stdout
        self.assertRegex(text, r"(?m)^.*  delay\.best-effort\.mean(  |$)")

    def test_a_model_without_the_swept_param_is_drawn_once(self):
        for name, more in (("plain", {}), ("bounded", {"params": {"a": 0.2, "K": 1}, "capacity": "K"})):
            (self.folder / f"{name}.json").write_text(json.dumps(GEO | more))
        call("sweep", "plain.json", "bounded.json", "--over", "K=2,3", "--slots", "1e5", "--pmf", "--plot", "p.gp", cwd=self.folder)
        script = (self.folder / "p.gp").read_text()
        self.assertIn("K = 3", script)
        self.assertNotIn("plain, K", script)

    def test_an_uncertain_quantile_has_an_error(self):
        name = "delay.quantile(0.99)"
        short, long = (self.result("simulate", QUEUE, "--slots", slots, "--show", name)["formulas"][name]["sim"] for slots in ("1e5", "1e7"))
        self.assertIsNone(short["std_error"])
        self.assertGreaterEqual(long["std_error"], 0.5)


class Inconclusive(ProgramTest):
    def test_the_advised_budget_settles_it(self):
        continuous = {"time": "continuous", "arrivals": {"type": "poisson", "rate": 0.8}, "service": {"type": "exponential", "rate": 1}}
        for words, model, job in (("too short for this load", None, ["run", QUEUE, "--slots", "1e4"]),
                                  ("too short for this load", continuous, ["run", "-", "--duration", "500"]),
                                  ("too short for this load", None, ["run", QUEUE, "--slots", "1e3", "--warmup", "1"]),
                                  ("a warm-up of 1 slots", None, ["run", QUEUE, "--slots", "1e6", "--warmup", "1", "--replications", "1000"]),
                                  ("only 1 replication", GEO, ["run", "-", "--slots", "1e5", "--replications", "1"]),
                                  ("for ", GEO, ["run", "-", "--set", "a=1e-4", "--slots", "1e4"]),
                                  ("at rho = 0.9, ", None, ["sweep", QUEUE, "--over", "rho=0.2,0.9", "--slots", "2e4"]),
                                  ("the claim on delay.mean", None, ["check", QUEUE, "--sim-only", "--slots", "1e4", "--claim", "delay.mean=39/4"])):
            with self.subTest(job):
                text = call(*job, model=model).stdout
                self.assertRegex(text, r"\nVerdict: inconclusive.*\nWhy: ")
                why, flags = re.search("Why: (.*) A run with (.*) should settle it", one_line(text)).groups()
                self.assertIn(words, why)
                self.assertIn("\nVerdict: agree", call(*job, *flags.split(), model=model).stdout)

    def test_a_run_with_a_handful_of_packets_is_told_so(self):
        model = GEO | {"params": GEO["params"] | {"a": 1e-4}}
        warning = self.result("run", "-", "--slots", "1e5", model=model)["metrics"]["delay.mean"]["sim"]["warning"]
        self.assertIn("draws only about 10 values of service", warning)

    def test_it_says_when_no_budget_would(self):
        for name, words in (("everything", "has an exact value"), ("heavy-tail", "infinite variance")):
            text = one_line(call("run", ROOT / f"configs/{name}.json", "--slots", "1e5", "--work-limit", "1e8").stdout)
            self.assertRegex(text, f"Why: .*{words}.* A longer run would not settle it")


class Reference(ProgramTest):
    def test_the_tables_that_it_shows_are_real(self):
        for page in ("results", "studies"):
            test_manual.ManualTest.follow(self, f"docs/reference/{page}.md")
