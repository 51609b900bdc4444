import json

from program import QUEUE, ROOT, ProgramTest, call


class Run(ProgramTest):
    def test_every_reference_case_runs_without_a_disagreement(self):
        for path in sorted(ROOT.glob("tests/cases/*.json")):
            model = json.loads(path.read_text())["model"]
            budget = ["--duration", "3e5"] if model.get("time") == "continuous" else ["--slots", "2e7"]
            with self.subTest(path.stem):
                result = self.result("run", "-", *budget, "--tail-to", "1e-8", model=model)
                verdicts = [entry["verdict"] for entry in result["metrics"].values() if "verdict" in entry]
                self.assertIn("agree", verdicts)
                # Kim's example has zeta laws, under which no error bar of a mean holds.
                self.assertEqual(result["verdict"], "inconclusive" if path.stem.startswith("sessions-kim") else "agree")

    def test_every_example_runs(self):
        for path in sorted(ROOT.glob("configs/*.json")):
            text = path.read_text()
            budget = ["--duration", "1e5"] if '"continuous"' in text else [] if '"trace"' in text else ["--slots", "1e7"]
            with self.subTest(path.name):
                done = call("run", path, *budget)
                self.assertEqual(done.returncode, 0, done.stderr + done.stdout)
                self.assertRegex(done.stdout, r"\ndelay\.mean +\d")

    def test_threads_and_vector_instructions_change_no_bit(self):
        for path in sorted(ROOT.glob("bench/workloads/*.json")):
            with self.subTest(path.name):
                job = ["simulate", path, "--slots", "1e7", "--seed", "5"]
                first = self.result(*job, "--threads", "1")
                self.assertSameBits(first, self.result(*job, "--threads", "2"))
                self.assertSameBits(first, self.result(*job, "--simd", "off"))
                self.assertNotEqual(first["metrics"], self.result(*job, "--seed", "6")["metrics"])

    def test_two_disciplines_get_the_same_arrivals(self):
        job = ["simulate", ROOT / "configs/reservation.json", "--slots", "1e6"]
        one, five = self.result(*job), self.result(*job, "--set", "R=5")
        self.assertEqual(one["distributions"]["content"], five["distributions"]["content"])
        self.assertLess(five["metrics"]["delay.high.mean"]["sim"]["estimate"], one["metrics"]["delay.high.mean"]["sim"]["estimate"])

    def test_a_model_beyond_the_exact_methods(self):
        path = ROOT / "configs/everything.json"
        self.refusal("slotq simulate", "solve", path, status=3)
        result = self.result("run", path, "--slots", "1e7")
        self.assertEqual(result["verdict"], "inconclusive")
        self.assertEqual({name: law["verdict"] for name, law in result["balances"].items()},
                         {"little": "agree", "packets": "agree", "work": "agree"})

    def test_bad_usage_names_the_value_and_the_fix(self):
        self.refusal('Did you mean "simulate"', "simulat", QUEUE)
        self.refusal('Did you mean "--slots"', "run", QUEUE, "--slot", "5")
        self.refusal('--slots is "many"', "run", QUEUE, "--slots", "many")
        self.refusal("whole number", "run", QUEUE, "--slots", "0")
        self.refusal("--seed", "run", QUEUE, "--seed", "-1")
        self.refusal("Use --slots", "run", QUEUE, "--duration", "5")
        self.refusal("load", "run", QUEUE, "--set", "rho=1")
        self.refusal("absent.json", "run", "absent.json")
        self.refusal("off", "run", QUEUE, "--simd", "mmx")
        self.refusal("named twice", "run", QUEUE, "--output", QUEUE)

    def test_help_and_version(self):
        self.assertIn("--tail-to", call("run", "--help").stdout)
        self.assertRegex(call("--version").stdout, r"^slotq \d+\.\d+\.\d+\n$")
