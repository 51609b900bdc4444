import subprocess

from program import QUEUE, SLOTQ, ProgramTest


def iid(count, **parts):
    return {"arrivals": {"type": "iid", "count": count}, **parts}


def poisson(mean):
    return {"type": "poisson", "mean": mean}


class Corners(ProgramTest):
    def metrics(self, model, slots="1e6"):
        return self.result("run", "-", "--slots", slots, model=model)["metrics"]

    def test_no_arrivals(self):
        metrics = self.metrics(iid(0))
        self.assertEqual((metrics["content.mean"]["exact"], metrics["content.mean"]["sim"]["estimate"]), (0, 0))
        self.assertNotIn("delay.mean", metrics)

    def test_models_with_no_steady_state(self):
        self.refusal("line", "run", "-", model=iid(poisson(0.1), line={"access": 0}))
        self.refusal("load", "run", "-", model=iid(poisson(1)))

    def test_a_load_of_nearly_one_is_solved_and_not_judged(self):
        delay = self.metrics(iid(poisson(0.9999)))["delay.mean"]
        self.assertAlmostEqual(delay["exact"] / (1 + 0.9999 / 2 / 0.0001), 1)
        self.assertEqual(delay["verdict"], "inconclusive")

    def test_huge_batches_into_a_small_buffer(self):
        for mean in (1e3, 1e6):
            loss = self.metrics(iid(poisson(mean), capacity=5), "1e5")["loss"]
            self.assertAlmostEqual(loss["exact"], 1 - 1 / mean, 12)
            self.assertAlmostEqual(loss["sim"]["estimate"], 1 - 1 / mean, 6)

    def test_a_poisson_mean_at_the_limit(self):
        for mean in (2.5e10, 1e11, 1e12):
            throughput = self.metrics(iid(poisson(mean), capacity=5), "1e3")["throughput"]
            self.assertEqual((throughput["exact"], throughput["sim"]["estimate"]), (1, 1))

    def test_what_is_too_large_to_simulate_is_refused_and_still_solved(self):
        def sessions(starts, length, rate=1, **parts):
            return {"arrivals": {"type": "sessions", "kinds": [{"starts": starts, "length": length, "rate": rate}]}, **parts}

        def rarely(value):
            return {"type": "mixture", "weights": [1 - 1e-10, 1e-10], "of": [0, value]}

        self.refusal("sessions active", "simulate", "-", model=sessions(poisson(1e5), 1000, capacity=10))
        self.refusal("kinds[0].starts", "simulate", "-", model=sessions(rarely(10**8), 1, capacity=10))
        self.refusal("kinds[0].rate", "simulate", "-", model=sessions(poisson(1e-10), 1, 10**9))
        self.refusal("kinds[0].length", "simulate", "-", model=sessions(poisson(1e-10), 10**6, 1000))
        self.refusal("2^27", "run", "-", model=iid(rarely(10**9)))
        solved = self.result("solve", "-", "--work-limit", "1e6", model=iid(rarely(10**9)))
        self.assertAlmostEqual(solved["metrics"]["delay.mean"]["exact"] / (1 + (1e9 - 1) / 2 / 0.9), 1)

        trace = self.folder / "counts.txt"
        trace.write_text("1000000\n" * 200)
        self.refusal("trace of load", "simulate", "-", model={"arrivals": {"type": "trace", "file": str(trace), "holds": "counts"}})

    def test_a_sweep_goes_on_past_a_point_that_is_too_large(self):
        model = {"params": {"n": 1}, "capacity": 10, "arrivals": {"type": "sessions", "kinds": [{"starts": poisson("n"), "length": 2}]}}
        small, large = self.result("sweep", "-", "--over", "n=1,1e8", "--slots", "1e4", model=model)["points"]
        self.assertIn("metrics", small)
        self.assertIn("2^24", large["error"])

    def test_a_mean_below_rounding(self):
        content = self.metrics(iid({"type": "geometric", "mean": 5e-17}))["content.mean"]
        self.assertAlmostEqual(content["exact"] / 5e-17, 1)
        self.assertEqual(content["sim"]["estimate"], 0)

    def test_sums_that_miss(self):
        self.assertEqual(self.result("solve", "-", model=iid({"type": "pmf", "p": ["1/9"] * 9}, capacity=3))["warnings"], [])
        self.refusal("weights", "run", "-", model=iid({"type": "mixture", "weights": [1.2, 2.0], "of": [0, 1]}))

    def test_a_wholly_deterministic_model(self):
        metrics = self.metrics(iid(1, service=2, capacity=3))
        for name, value in (("delay.mean", 6), ("delay.variance", 0), ("content.mean", 3)):
            self.assertEqual((metrics[name]["sim"]["estimate"], metrics[name]["sim"]["std_error"]), (value, 0))
            self.assertEqual(metrics[name]["verdict"], "agree")

    def test_a_backlog_at_the_end_of_the_warm_up(self):
        # Two arrive and one leaves in every slot, so slot t starts with t + 1 present, and packet k, from 1, leaves in
        # slot k after arriving in slot (k - 1) // 2. Those that came before slot 100 count with their whole delay.
        metrics = self.result("simulate", "-", "--warmup", 100, "--slots", 1000, "--replications", 10, model=iid(2, capacity=300))["metrics"]
        content, delay = (metrics[name]["sim"]["estimate"] for name in ("content.mean", "delay.mean"))
        self.assertGreater(content, 150)
        self.assertAlmostEqual(delay, (content - 1) / 2 + 0.75)
        self.assertEqual(metrics["throughput"]["sim"]["estimate"], 1)

    def test_an_unwritable_output_is_found_before_the_run(self):
        for flag in ("--output", "--csv", "--report", "--checkpoint"):
            self.refusal("cannot write", "run", QUEUE, "--slots", "1e17", flag, self.folder / "absent/file")

    def test_a_closed_pipe(self):
        with subprocess.Popen([SLOTQ, "run", QUEUE, "--slots", "1e7", "--json"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            process.stdout.close()
            self.assertEqual((process.stderr.read(), process.wait()), (b"", 0))
