"""Messages in Python name keywords and functions, where the program's name flags and commands."""

import inspect
import json
import unittest

from program import HAS_PACKAGE, QUEUE, ROOT, ProgramTest, call

if HAS_PACKAGE:
    import slotq
    from slotq import _core, _wording

MODEL = json.loads(QUEUE.read_text())


@unittest.skipUnless(HAS_PACKAGE, "built without SLOTQ_PYTHON")
class WordingTest(ProgramTest):
    def message(self, function, *arguments, **options):
        with self.assertRaises((slotq.InputError, RuntimeError)) as caught:
            function(*arguments, **options)
        return str(caught.exception)

    def test_exceptions_name_keywords_and_functions(self):
        for message, words in (
                (self.message(slotq.run, QUEUE, slots=0), "slots= is 0"),
                (self.message(slotq.run, QUEUE, rare_effort=2), 'rare_effort= is "2", but it must be given together with rare='),
                (self.message(slotq.run, QUEUE, duration=5), "duration=5 does not fit a model in slotted time. Use slots="),
                (self.message(slotq.run, QUEUE, {"": 1}), 'params is "=1"'),
                (self.message(slotq.sweep, QUEUE, {"rho": "0.9:0.1"}), 'over "rho=0.9:0.1" has'),
                (self.message(slotq.check, QUEUE), 'Give claims={"delay.mean": "FORMULA"}, or'),
                (self.message(slotq.solve, ROOT / "configs/everything.json"), "Use slotq.run or slotq.simulate."),
                (self.message(slotq.run, QUEUE, rare_efort=1),
                 "slotq.run has no keyword rare_efort=. Did you mean rare_effort=? See help(slotq.run)."),
                (self.message(slotq.run, QUEUE, plot="a.svg"), "plot= is for the slotq program only. Save the result, and give that to slotq show.")):
            with self.subTest(words):
                self.assertIn(words, message)
                self.assertNotIn("--", message)

    def test_warnings_and_notes_in_the_result_and_its_table(self):
        result = slotq.run(QUEUE, {"rho": 0.99}, slots=1e3, warmup=1)
        self.assertRegex(result["metrics"]["delay.mean"]["sim"]["warning"], "(slots|warmup)=")
        self.assertRegex(str(result), "(slots|warmup)=")
        self.assertNotIn("--", str(result))
        self.assertIn("--warmup=1", result["request"]["flags"])
        noted = slotq.simulate(ROOT / "configs/papers/tokens-poisson.json", duration=1e3, rare=1e-9)
        self.assertIn("rare= does not apply", " ".join(noted["notes"]))
        self.assertNotIn("--", " ".join(noted["notes"]) + str(noted))

    def test_the_points_of_a_study_and_the_reasons_of_a_claim(self):
        result = slotq.check(QUEUE, {"delay.mean": "1"}, {"rho": [0.99]}, slots=1e3, warmup=1)
        self.assertRegex(result["claims"][0]["points"][0]["reason"], "(slots|warmup)=")
        self.assertNotIn("--", json.dumps([result["claims"], result["points"][0]["metrics"]]) + str(result))

    def test_a_saved_result_keeps_the_programs_wording(self):
        slotq.run(QUEUE, {"rho": 0.99}, slots=1e3, warmup=1).save(self.folder / "r.json")
        self.assertRegex(call("show", self.folder / "r.json").stdout, "--(slots|warmup)")

    def test_names_stay_as_they_are(self):
        for name in ("--slots", "slotq run with --seed 2"):
            result = slotq.run(MODEL | {"name": name}, {"rho": 0.99}, slots=1e3)
            self.assertEqual((result["name"], result["model"]["name"]), (name, name))
            self.assertTrue(str(result).startswith(name + ": load"))
            self.assertIn("slots=", result["metrics"]["delay.mean"]["sim"]["warning"])

    def test_paths_and_formulas_stay_as_they_are(self):
        folder = self.folder / "slotq run --slots 5 (old)"
        folder.mkdir()
        path = folder / 'a " --seed b.json'
        path.write_text('{"--warmup": 1}')
        self.assertEqual(f"slotq: {self.message(slotq.run, path)}\n", call("run", path).stderr)
        (folder / "my --rare data.csv").write_text("1\n-1\n")
        path.write_text(json.dumps({"arrivals": {"type": "trace", "file": "my --rare data.csv", "holds": "counts"}}))
        self.assertIn(str(folder / "my --rare data.csv"), self.message(slotq.run, path))
        self.assertIn('"delay.maen=1 --seed" uses', self.message(slotq.check, MODEL | {"params": MODEL["params"] | {"seed": 1}},
                                                                    {"delay.maen": "1 --seed"}, exact_only=True))
        self.assertIn('engine= is "--slots"', self.message(slotq.run, QUEUE, engine="--slots"))

    def test_an_exception_from_a_claims_function_stays_as_it_is(self):
        def claim():
            raise RuntimeError("slotq run --slots")

        self.assertEqual(self.message(slotq.check, QUEUE, {"delay.mean": claim}, exact_only=True), "slotq run --slots")

    def test_a_new_message_is_covered_for_every_flag_and_function(self):
        wording = _wording.Wording([], [])
        self.assertIn("--rare-effort", _core.flags)
        for flag in _core.flags:
            result = {"new": [{"advice": f"Try {flag}, or {flag} 2."}]}
            wording.reword(result)
            self.assertRegex(result["new"][0]["advice"], r"^Try (\w+)=?, or \1=2\.$")
        for name in slotq.__all__:
            if inspect.isfunction(getattr(slotq, name)):
                self.assertEqual(wording.message(f"Use slotq {name}."), f"Use slotq.{name}.")
