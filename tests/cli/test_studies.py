import csv
import os
from xml.etree import ElementTree

from program import QUEUE, ROOT, ProgramTest, call

# Feyaerts (5.30) and (5.29), for the arrivals and services of configs/gi-gi-1.json.
MEAN = "mu+(rho+rho/mu*(mu^2-1))/(2*(1-rho))"
S = "(z*exp((mu-1)*(z-1)))"
A = f"exp(rho/mu*({S}-1))"
PGF = f"(1-rho)/(rho/mu)*{S}*(z-1)*({A}-1)/((z-{A})*({S}-1))"


class Sweep(ProgramTest):
    def test_a_grid_with_an_unstable_point(self):
        result = self.result("sweep", QUEUE, "--over", "rho=0.1:0.3:0.1,1.2", "--over", "mu=1,2", "--slots", "1e6")
        self.assertEqual([(point["params"]["rho"], point["params"]["mu"]) for point in result["points"]],
                         [(rho, mu) for rho in (0.1, 0.2, 0.3, 1.2) for mu in (1, 2)])
        self.assertEqual(["error" in point for point in result["points"]], [False] * 6 + [True] * 2)
        self.assertAlmostEqual(result["points"][0]["false_alarm_rate"], 1e-3 / 8)
        alone = self.result("simulate", QUEUE, "--set", "rho=0.2", "--set", "mu=2", "--slots", "1e6")
        self.assertEqual(result["points"][3]["metrics"]["delay.mean"]["sim"], alone["metrics"]["delay.mean"]["sim"])

    def test_differences_between_models(self):
        other = self.folder / "three.json"
        other.write_text((ROOT / "configs/reservation.json").read_text().replace('"R": 1', '"R": 3'))
        first, second = self.result("sweep", ROOT / "configs/reservation.json", other, "--slots", "2e7")["points"]
        gap = second["differences"]["delay.low.mean"]
        self.assertLess(abs(gap["sim"]["estimate"] - gap["exact"]), 4.5 * gap["sim"]["std_error"])
        self.assertLess(gap["sim"]["std_error"], first["metrics"]["delay.low.mean"]["sim"]["std_error"] / 3)

    def test_a_sweep_is_sharded_and_checkpointed_like_any_job(self):
        job = ["sweep", QUEUE, "--over", "rho=0.2,0.5,0.8", "--slots", "1e6"]
        whole = self.result(*job)
        parts = [self.folder / f"{index}.json" for index in (1, 2)]
        for index, part in enumerate(parts, 1):
            self.result(*job, "--shard", f"{index}/2", "--output", part)
        self.assertSameBits(self.result("merge", *parts), whole)
        self.result(*job, "--slots", "3e5", "--checkpoint", self.folder / "job.ckpt")
        self.assertSameBits(self.result(*job, "--checkpoint", self.folder / "job.ckpt"), whole)

    def test_bad_grids(self):
        self.refusal("not among the model's params", "sweep", QUEUE, "--over", "load=0.1,0.2")
        self.refusal("rho=0.1:0.9:0.1", "sweep", QUEUE, "--over", "rho=0.9:0.1:0.1")
        self.refusal("limit", "sweep", QUEUE, "--over", "rho=0:1:1e-12")


class Check(ProgramTest):
    def verdict(self, claim, *flags, status=0):
        return self.result("check", QUEUE, "--claim", claim, *flags, status=status)["claims"][0]["verdict"]

    def test_the_thesis_holds_and_one_percent_more_does_not(self):
        for side in ("--exact-only", "--sim-only"):
            grid = ["--over", "rho=0.3,0.6", "--slots", "3e7", side]
            self.assertEqual(self.verdict(f"delay.mean={MEAN}", *grid), "agree")
            self.assertEqual(self.verdict(f"delay.pgf={PGF}", *grid), "agree")
            self.assertEqual(self.verdict(f"delay.mean=1.01*({MEAN})", *grid, status=1), "disagree")
            self.assertEqual(self.verdict(f"delay.pgf=z*{PGF}", *grid, status=1), "disagree")

    def test_a_pgf_that_is_wrong_only_far_out(self):
        deep = ["--exact-only", "--tail-to", "1e-20"]
        self.assertLess(self.result("check", QUEUE, "--claim", f"delay.pgf={PGF}", *deep)["claims"][0]["points"][0]["checked_to"], 1e-19)
        self.assertEqual(self.verdict(f"delay.pgf=(1-1e-11)*{PGF}+1e-11*0.05/(1.05-z)", *deep, status=1), "disagree")

    def test_the_printed_table_entry_fails_by_simulation_alone(self):
        result = self.result("check", ROOT / "configs/papers/table1-j3.json", "--sim-only", "--claim", "content.mean=5.8109", status=1)
        self.assertNotIn("exact", result["claims"][0]["points"][0])

    def test_claims_in_the_model_and_bad_claims(self):
        model = {"params": {"p": 0.3}, "arrivals": {"type": "iid", "count": {"type": "bernoulli", "p": "p"}}, "claims": ["content.mean=p", "delay.pgf=z"]}
        self.assertEqual([claim["verdict"] for claim in self.result("check", "-", "--slots", "1e6", model=model)["claims"]], ["agree"] * 2)
        self.refusal("no claim", "check", QUEUE)
        self.refusal("delay.maen", "check", QUEUE, "--exact-only", "--claim", "delay.maen=1")
        self.refusal('"lambda"', "check", QUEUE, "--exact-only", "--claim", "delay.mean=lambda")


class Optimize(ProgramTest):
    def test_dudin_and_lee_choose_these_tokens(self):
        best = [self.result("optimize", ROOT / f"configs/papers/tokens-{name}.json", "--over", "K=1:12", "--maximize", "throughput",
                            "--subject-to", "delay.mean/(1-0.9)<=40")["best"]["params"]["K"]
                for name in ("poisson", "ipp", "map-0.1", "map-0.2", "map-0.3", "map-negative")]
        self.assertEqual(best, [5, 6, 5, 6, 6, 5])

    def test_the_best_point_for_each_value(self):
        points = self.result("optimize", QUEUE, "--for-each", "mu=1,2,9", "--over", "rho=0.1:0.9:0.1", "--maximize", "rho", "--subject-to", "delay.mean<5")["points"]
        self.assertEqual([point["params"].get("rho") for point in points], [0.8, 0.7, None])  # (5.30) is 5 at loads 8/9 and 12/17

    def test_it_says_when_it_cannot_choose(self):
        search = ["optimize", QUEUE, "--over", "rho=0.5,0.5001", "--minimize", "delay.mean"]
        self.assertIn("cannot separate", self.result(*search, "--sim-only", "--slots", "1e6")["notes"][0])
        self.assertIn("No point is feasible", self.result(*search, "--subject-to", "delay.mean<1")["notes"][0])


class Files(ProgramTest):
    def test_a_name_stays_text(self):
        name = "=`touch ran` a_b '\" \n<script>@x"
        model = {"name": name, "arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 0.7}}}
        done = call("run", "-", "--slots", "1e6", "--csv", "r.csv", "--report", "r.html", "--plot", "`it's`.svg", "--plot", "r.png",
                    "--plot", "r.pdf", model=model, cwd=self.folder)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(sorted(os.listdir(self.folder)), ["`it's`.svg", "r.csv", "r.html", "r.pdf", "r.png"])
        self.assertIn("`touch ran` a_b", "".join(ElementTree.parse(self.folder / "`it's`.svg").getroot().itertext()))
        self.assertNotIn("<script>", (self.folder / "r.html").read_text())
        with open(self.folder / "r.csv", newline="") as file:
            rows = {(row["metric"], row["x"]): row for row in csv.DictReader(file)}
        self.assertEqual(rows["delay.mean", ""]["model"], "'" + name)
        self.assertAlmostEqual(float(rows["content.tail", "0"]["exact"]), 0.7)

    def test_a_sample_path_fills_to_n_before_it_drains(self):
        path = self.result("simulate", ROOT / "configs/nt-policy.json", "--set", "T=1000", "--slots", "1e4", "--path", "400", "--plot", self.folder / "p.svg")["sample_path"]
        filling = path[:path.index(41) + 1]
        self.assertEqual(filling, sorted(filling))
        self.assertIn(0, path[len(filling):])

    def test_without_gnuplot_the_numbers_still_come(self):
        done = call("solve", QUEUE, "--plot", self.folder / "r.svg", env={"PATH": str(self.folder)})
        self.assertIn("delay.mean", done.stdout)
        self.assertIn("gnuplot-nox", done.stderr)

    def test_an_unwritable_path_is_found_before_the_run(self):
        self.refusal("cannot write", "run", QUEUE, "--slots", "1e17", "--csv", self.folder / "absent/r.csv")
