"""--rare: far tails and losses by tilting and by splitting."""

import json
import math

from program import QUEUE, ROOT, ProgramTest, call

QUICK = ("--slots", "1e6", "--rare-effort", "0.2")
# The content is a birth-death chain, with P(content > n) = 0.4 / 4^n.
CHAIN = {
    "arrivals": {"type": "iid", "count": {"type": "bernoulli", "p": 0.2}},
    "service": {"type": "geometric", "mean": 2, "shift": 1},
}
CHAIN_TAIL = "1-(1-z)*0.4/(1-z/4)"


def poisson(mean, shift=0):
    return {"type": "poisson", "mean": mean, "shift": shift}


def marked(mean, share):
    return {"type": "two_class", "total": poisson(mean), "high_share": share}


LINE = {"access": [1, 0.5], "transitions": [[0.9, 0.1], [0.3, 0.7]]}
SESSION = {"starts": poisson(0.08), "length": {"type": "uniform", "min": 1, "max": 4}, "rate": poisson(1.5, 1)}
SOLVED = {
    "light load": {"arrivals": {"type": "iid", "count": poisson(0.01)}, "service": poisson(1.5, 1)},
    "mixed laws": {"arrivals": {"type": "iid", "count": {"type": "mixture", "weights": [0.5, 0.5], "of": [
        {"type": "negative_binomial", "r": 2, "mean": 0.3}, {"type": "pmf", "p": [0.8, 0.1, 0.1]}]}}, "service": 2},
    "priority": {"arrivals": marked(0.45, 0.2), "service": poisson(1.5, 1), "discipline": {"type": "priority"}},
    "reservations": {"arrivals": marked(0.7, 0.4), "discipline": {"type": "reservation", "count": 3}},
    "joint classes": {"arrivals": {"type": "two_class", "joint_pmf": [[0.6, 0.1, 0.05], [0.1, 0.05, 0.02], [0.05, 0.03]]},
                      "discipline": {"type": "reservation"}},
    "policy": {"arrivals": {"type": "iid", "count": poisson(0.3)}, "service": poisson(2, 1), "policy": {"N": 6, "T": 15}},
    "sessions on a line": {"arrivals": {"type": "sessions", "kinds": [SESSION]}, "line": LINE},
    "capacity": {"arrivals": {"type": "iid", "count": poisson(0.4)}, "service": poisson(1.5, 1), "capacity": 40},
}


class RareTest(ProgramTest):
    def test_tilted_tails_agree_far_out(self):
        for label, model in SOLVED.items():
            result = self.result("run", "-", "--rare", "1e-13", "--rare-method", "tilting", "--slots", "1e6",
                                 "--rare-effort", "0.5", model=model)
            self.assertEqual(result["verdict"], "agree", label)
            for name in {"content", "delay", "delay.high", "delay.low"} & result["distributions"].keys():
                entry = result["distributions"][name]
                self.assertGreaterEqual(entry["sim"]["rare"]["effective_samples"], 100)
                if "exact" in entry:
                    self.assertLess(entry.get("checked_to", 1), 1e-13, (label, name, entry["sim"].get("warning")))

    def test_split_tails_agree_far_out(self):
        for label in ("priority", "sessions on a line"):
            result = self.result("run", "-", "--rare", "1e-9", "--rare-method", "splitting", *QUICK, model=SOLVED[label])
            self.assertEqual(result["verdict"], "agree", label)
            self.assertEqual(result["distributions"]["delay"]["sim"]["rare"]["method"], "splitting")
            self.assertLess(result["distributions"]["delay"]["checked_to"], 1e-9, label)

    def test_splitting_takes_what_has_no_good_tilt(self):
        model = {"arrivals": {"type": "two_class", "high": poisson(0.1), "low": poisson(0.2)},
                 "service": {"high": poisson(4, 1), "low": 1}}
        result = self.result("run", "-", "--rare", "1e-9", *QUICK, model=model)
        methods = [result["distributions"][name]["sim"]["rare"]["method"] for name in ("content", "delay")]
        self.assertEqual((result["verdict"], methods), ("agree", ["splitting", "tilting"]))

    def test_a_model_without_an_exact_side_meets_a_long_plain_run(self):
        model = ROOT / "configs/everything.json"
        plain = self.result("simulate", model, "--slots", "6e7", "--seed", 2)["distributions"]
        rare = self.result("simulate", model, "--rare", "1e-12", "--slots", "3e5", "--rare-effort", "0.5")["distributions"]
        for name in ("content", "delay", "delay.high", "delay.low"):
            one, other = plain[name]["sim"], rare[name]["sim"]
            self.assertLess(other["tail"][-1], 1e-12)
            overlap = [i for i in range(other["rare"]["from"], len(one["tail"]))
                       if one["tail_std_error"][i] and one["tail_std_error"][i] < 0.1 * one["tail"][i]]
            self.assertGreater(len(overlap), 20)
            for i in overlap:
                error = math.hypot(one["tail_std_error"][i], other["tail_std_error"][i])
                self.assertLess(abs(one["tail"][i] - other["tail"][i]), 4.5 * error, (name, i))

    def test_no_tilt_comes_so_near_a_radius_that_it_fills_the_memory(self):
        model = {"arrivals": {"type": "two_class", "high": {"type": "negative_binomial", "r": 0.7, "mean": 0.2824713279029684},
                              "low": {"type": "geometric", "mean": 0.23460224384344244}}, "policy": {"N": 8, "T": 25}}
        result = self.result("run", "-", "--rare", "1e-13", "--rare-method", "tilting", *QUICK, model=model)
        self.assertLess(result["distributions"]["content"]["checked_to"], 1e-12)

    def test_the_batch_that_passes_a_threshold_is_tilted(self):
        model = {"arrivals": {"type": "iid", "count": poisson(0.34)}, "policy": {"N": 8, "T": 25}}
        content = self.result("run", "-", "--rare", "1e-13", "--rare-method", "tilting", *QUICK, model=model)["distributions"]["content"]
        self.assertEqual(content["verdict"], "agree")
        self.assertLess(content["checked_to"], 1e-13)

    def test_tiny_loss(self):
        for method in ("tilting", "splitting"):
            loss = self.result("run", "-", "--rare", "1e-14", "--rare-method", method, *QUICK,
                               model=CHAIN | {"capacity": 20})["metrics"]["loss"]
            self.assertLess(loss["exact"], 1e-11)
            self.assertEqual(loss["verdict"], "agree")
            self.assertLess(loss["sim"]["std_error"], 0.1 * loss["exact"])

    def test_wrong_decay_beyond_the_body_is_caught(self):
        check = ("check", "-", "--sim-only", "--slots", "1e6", "--claim")
        rare = ("--rare", "1e-20", "--rare-effort", "0.2")
        wrong = f"content.pgf={CHAIN_TAIL}-(1-z)*1e-6/(1-z/2.5)"  # 0.3% off at 1e-9
        self.result(*check, f"content.pgf={CHAIN_TAIL}", *rare, model=CHAIN)
        self.result(*check, wrong, model=CHAIN)
        self.result(*check, wrong, *rare, model=CHAIN, status=1)

    def test_same_bits_on_any_threads_from_shards_and_from_a_checkpoint(self):
        job = ("simulate", QUEUE, "--rare", "1e-9", *QUICK)
        whole = self.result(*job, "--threads", 1)
        self.assertIn("rare", whole["distributions"]["delay"]["sim"])
        for _ in range(2):
            self.assertSameBits(whole, self.result(*job, "--threads", 3, "--checkpoint", self.folder / "job"))
        shards = [self.folder / f"{i}.json" for i in (1, 2)]
        for i, path in enumerate(shards):
            self.result(*job, "--shard", f"{i + 1}/2", "--output", path)
        self.assertSameBits(whole, self.result("merge", *shards))

    def test_the_plot_goes_as_far(self):
        done = call("run", "-", "--rare", "1e-15", *QUICK, "--plot", self.folder / "tail.gp", model=CHAIN)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn("set yrange [1e-16:1]", (self.folder / "tail.gp").read_text())

    def test_says_where_it_does_not_apply(self):
        for name, words in (("heavy-tail", "power-law"), ("map-ph-1", "continuous time")):
            budget = "--slots" if name == "heavy-tail" else "--duration"
            result = self.result("simulate", ROOT / f"configs/{name}.json", "--rare", "1e-9", budget, "1e4")
            self.assertRegex(json.dumps(result), f"--rare does not apply: [^.]*{words}")
            self.assertNotIn("rare", result["distributions"]["delay"]["sim"])

    def test_degenerate_points_get_a_warning_and_no_verdict(self):
        result = self.result("run", QUEUE, "--rare", "1e-30", "--slots", "1e6", "--rare-effort", "0.001")
        self.assertIn("the weights degenerate", " ".join(result["notes"]))
        self.assertGreater(result["distributions"]["content"]["checked_to"], 1e-30)

    def test_a_tail_that_falls_short_is_not_judged_on_its_way(self):
        model = {"arrivals": {"type": "iid", "count": poisson(0.3)}, "service": poisson(2, 1), "capacity": 5}
        delay = self.result("run", "-", "--rare", "1e-20", "--rare-method", "tilting", "--slots", "1e6", model=model)["distributions"]["delay"]
        self.assertIn("degenerate", delay["sim"]["rare"]["warning"])
        self.assertGreater(delay["checked_to"], delay["exact"]["tail"][delay["sim"]["rare"]["from"]])

    def test_refusals(self):
        self.refusal("--rare is 2", "simulate", QUEUE, "--rare", "2")
        self.refusal("together with --rare", "simulate", QUEUE, "--rare-effort", "2")
