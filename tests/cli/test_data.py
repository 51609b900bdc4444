"""Traces and observed values, and files as people save them."""

import json
import random
import resource
import shutil

from program import QUEUE, ROOT, ProgramTest, call

# Worked by hand: the delays are 1, 2, 3, 3, 1, 2 and the slots start with 0, 3, 3, 2, 1, 0, 0, 2, 1 present.
COUNTS = [3, 1, 0, 0, 0, 0, 2]
TIMES = ["0.05", "0.06", "0.09", "0.1", "0.6", "0.69"]
GAPS = ["0.05", "0.01", "0.03", "0.01", "0.5", "0.09"]


def lines(values, form="{}\n"):
    return "".join(form.format(value) for value in values)


class DataTest(ProgramTest):
    def model(self, data, parts=None, **keys):
        (self.folder / "data.txt").write_bytes(data if isinstance(data, bytes) else data.encode())
        arrivals = {"type": "trace", "file": "data.txt", "holds": "counts"} | keys
        return self.saved({"arrivals": arrivals} | (parts or {}))

    def times(self, data, **keys):
        return self.model(data, holds="times", slot=0.1, **keys)

    def saved(self, model):
        (self.folder / "model.json").write_text(json.dumps(model))
        return self.folder / "model.json"

    def means(self, model, *flags):
        metrics = self.result("simulate", model, *flags)["metrics"]
        return {name: entry["sim"]["estimate"] for name, entry in metrics.items()}

    def assertWorkedExample(self, model):
        means = self.means(model)
        self.assertAlmostEqual(means["delay.mean"], 2)
        self.assertAlmostEqual(means["content.mean"], 12 / 9)

    def test_counts_times_and_gaps_are_one_trace(self):
        self.assertWorkedExample(self.model(lines(COUNTS)))
        self.assertWorkedExample(self.times(lines(TIMES)))
        self.assertWorkedExample(self.model(lines(GAPS), holds="gaps", slot=0.1))

    def test_clock_times_keep_their_nanoseconds(self):
        self.assertWorkedExample(self.model(lines([t[2:].ljust(2, "0") for t in TIMES], "1700000000.0000000{}\n"),
                                            holds="times", slot=1e-8))

    def test_clock_times_with_an_exponent_keep_their_slots(self):
        model = self.model(lines([1.7e9 + k / 1000 for k in range(8)], "{:.18e}\n"), holds="times", slot=0.001)
        self.assertEqual(self.means(model)["delay.mean"], 1)

    def test_a_periodic_line_starts_in_a_random_phase(self):
        model = self.model("3\n0\n0\n1\n", {"line": {"access": [1, 0], "transitions": [[0, 1], [1, 0]]}})
        delay = self.result("simulate", model)["metrics"]["delay.mean"]["sim"]
        self.assertLess(abs(delay["estimate"] - (4.25 + 3.25) / 2), 4 * delay["std_error"])

    def test_a_guess_gets_a_warning(self):
        for data, words in (("Tag;n\nMo;3\nDi;2\nSumme;5\n", "Line 4 .* holds the sum"), ("1\n\n2\n", "Line 2 .* is blank"),
                            ("count\nlost\n3\n", "Line 2 .* taken for a title")):
            self.assertRegex(" ".join(self.result("simulate", self.model(data))["warnings"]), words)
        self.assertEqual(self.result("simulate", self.model("# slot,n\n0,3\n1,1\n", column="n"))["warnings"], [])
        self.assertIn("delay.high.mean", self.means(self.model("1 1.0\n1 0.0\n", column=1, class_column=2, high=1)))

    def test_a_trace_with_nothing_random_has_no_error_and_no_verdict(self):
        result = self.result("run", self.model(lines(COUNTS)))
        self.assertEqual(result["metrics"]["delay.mean"], {"sim": {"estimate": 2, "std_error": 0, "ci": [2, 2]}})
        self.assertNotIn("verdict", result)
        self.assertEqual((result["trace"]["packets"], result["simulation"]["replications"]), (6, 1))
        same = self.result("solve", "-", model={"arrivals": {"type": "iid", "count": {"type": "pmf", "p": ["4/7"] + ["1/7"] * 3}}})
        self.assertAlmostEqual(result["if_iid"]["metrics"]["delay.mean"]["exact"], same["metrics"]["delay.mean"]["exact"])
        self.assertIn("iid arrivals, exact", call("run", self.folder / "model.json").stdout)
        self.refusal("No exact method covers a trace", "solve", self.folder / "model.json", status=3)

    def test_random_service_gives_an_error_bar(self):
        # One packet: its delay is its service time.
        model = self.model("1\n", {"service": {"type": "geometric", "mean": 3, "shift": 1}, "line": {"access": 0.5}})
        delay = self.result("simulate", model)["metrics"]["delay.mean"]["sim"]
        self.assertLess(abs(delay["estimate"] - 6), 4 * delay["std_error"])
        self.assertLess(delay["std_error"], 0.3)
        self.assertSameBits(self.result("simulate", model, "--threads", 1), self.result("simulate", model, "--threads", 3))

    def test_classes_policies_and_repeats(self):
        data = "t,kind\n0.01,BE\n0.02,BE\n0.11,EF\n"
        model = self.model(data, {"discipline": {"type": "priority"}}, holds="times", slot=0.1, class_column="Kind", high="ef")
        self.assertEqual([self.means(model)[f"delay.{name}.mean"] for name in ("high", "low")], [1, 2])
        # The threshold is never reached, so the server goes on when the trace ends, in slot 2.
        self.assertEqual(self.means(self.model("1\n0\n0\n", {"policy": {"N": 5}}))["delay.mean"], 3)
        self.assertEqual(self.means(self.model("1\n0\n0\n", {"policy": {"N": 5, "T": 10}}))["delay.mean"], 11)
        self.assertEqual(self.means(self.model("2\n", repeat=3))["delay.mean"], 2.5)
        self.assertEqual(self.means(self.model("4\n", {"capacity": 3}))["loss"], 0.25)

    def test_long_idle_stretches_cost_nothing(self):
        self.assertAlmostEqual(self.means(self.times("0\n1e10\n"))["content.mean"] * 1e11, 2)

    def test_files_as_people_save_them(self):
        commas = [time.replace(".", ",") for time in TIMES]
        table = "Größe;Zeit\n" + lines(commas, "7;{}\n")
        for data, keys in (
            ("\ufeff" + lines(TIMES, "{}\r\n"), {}),
            (lines(TIMES, "  {} \r").encode("utf-16"), {}),
            (lines(TIMES).encode("utf-16-be"), {}),
            ("Port 7, 12 May 2024\n\ntime\n" + lines(TIMES, "{}\n\n") + "# end", {}),
            ("time\n" + lines(commas), {}),
            (",0\n" + lines(TIMES, "1,{}\n"), {"column": 2}),
            (lines(TIMES, "{}\t10.0.0.1\n"), {}),
            (lines(TIMES[:3], "{} IP a > b: ack 1, length 0\n") + lines(TIMES[3:], "{} ARP, Request, length 28\n"), {"column": 1}),
            ("# size time\n" + lines(TIMES, "64 {}\n"), {"column": "time"}),
            ("n\ttime\n" + lines(TIMES, "1\t{}\n") + "\t\n", {"column": 2}),
            (lines(TIMES, "{}  eth0 in\n"), {}),
            ('"host","Time"\n' + lines(commas, '"a, ""b""","{}"\n'), {"column": "time"}),
            ("sep=;\nMessung\n" + table, {"column": "zeit"}),
            (("Zeit é;x\n" + lines(commas, "{};1\n")).encode("cp1252"), {"column": "Zeit é"}),
        ):
            with self.subTest(data):
                self.assertWorkedExample(self.times(data, **keys))

    def test_what_is_wrong_or_ambiguous_is_named(self):
        for data, keys, words in (
            ("0.2\n0.1\n", {}, 'line 2: "0.1" is earlier'),
            ("NaN\n0.1\n", {}, 'line 1: "NaN" is not a number'),
            ("t\n#N/A\n0.1\n0.2\n", {}, 'line 2: "#N/A" is not a number'),
            ("0.1\n#DIV/0!\n0.2\n", {}, 'line 2: "#DIV/0!" is not a finite number'),
            ("t\nabout 0.1\n0.2\n0.3\n", {}, 'line 2: "about 0.1" is not a number'),
            ('"t" "n"\n"1" 0.1 5\n"2" 0.2 5\n', {"column": "t"}, "has 3 columns below a header of 2 names"),
            ("Time (s) t n\n0 1 0\n1 2 0\n", {"column": "t"}, "has 3 columns below a header of 4 names"),
            ('t\n1\n""\n2\n', {}, "line 3: column 1 is empty"),
            ("when,t\n10:00,\n10:01,3\n10:02,4\n", {"column": 2}, 'line 2: column 2 is empty'),
            ("1\n#####\n2\n", {}, 'line 2: "#####"'),
            ("0\n1\n1.500\n", {}, "may be a decimal mark or set off thousands"),
            ("Capture on eth0\n10,64\n20,1500\n", {}, "may be one number with a decimal comma"),
            ("Zeit, s\n0,5\n1,25\n", {"column": 1}, "may be one number with a decimal comma"),
            ("t,c\n1,EF\n2,#N/A\n", {"class_column": "c", "high": "EF"}, 'line 3: the class is "#N/A"'),
            ("0.1x\n0.2\n0.3\n", {}, 'line 1: "0.1x" is not a number'),
            ("0.1\n\ninf\n", {}, 'line 3: "inf" is not a finite number'),
            ("1,5\n2,5\n", {}, 'line 1: "1,5" may be one number with a decimal comma, or two columns'),
            ("t\n1,234\n2,345\n", {}, "line 2: the ',' in \"1,234\" may be a decimal mark or set off thousands"),
            ("t;n\n0,5;1\n1.234;1\n", {"column": 1}, "line 3: \"1.234\" has a '.' where the decimal mark is ','"),
            ("t,n\n1,1\n2,5,1\n3,1\n", {"column": "t"}, 'line 3: "2,5,1" has 3 column(s)'),
            ("n,t\n1,1\n2,\n", {"column": "t"}, "line 3: column 2 is empty"),
            ("id,t\na,1\nTotal,1\n", {"column": "t"}, "line 3: \"Total,1\" looks like a total"),
            ("a,b\n0.1,2\n", {}, "several columns of numbers"),
            ("time,n\n1,2\n", {"column": "tmie"}, 'Did you mean "time"?'),
            ("t,c\n1,2\n", {"class_column": "c", "classes": [1, 0]}, 'line 2: the class is "2"'),
            ("", {}, "is empty"),
            (b"\x1f\x8b\x08", {}, "gzip"),
            ("1" * 3_000_000, {}, "longer than 1 MiB"),
            ("0\n1e12\n", {}, "the limit is 1e+12"),
        ):
            with self.subTest(words):
                self.refusal(words, "run", self.times(data, **keys))
        self.refusal('line 2: "1.5" is not a whole number', "run", self.model("1\n1.5\n"))
        self.refusal("set off thousands", "run", self.model("5\n1.000\n"))
        self.refusal("pipe or a device", "run", self.model("", file="/dev/null"))

    def test_observed_values_are_a_distribution_on_both_sides(self):
        (self.folder / "sizes.csv").write_text("bytes\n64\n500\n501\n1500\n")
        base = json.loads(QUEUE.read_text()) | {"params": {"rho": 0.4, "mu": 1}}
        observed = self.result("run", self.saved(base | {"service": {"type": "empirical", "file": "sizes.csv", "unit": 500}}), "--slots", "1e6")
        listed = self.result("run", self.saved(base | {"service": {"type": "pmf", "p": [0, 0.5, 0.25, 0.25]}}), "--slots", "1e6")
        self.assertSameBits(observed, listed)
        self.assertEqual(observed["verdict"], "agree")

    def test_a_model_in_any_encoding(self):
        text = json.dumps(json.loads(QUEUE.read_text()) | {"name": "Größe €"}, ensure_ascii=False, indent=1)
        text = "// é\n" + text.replace('"arrivals"', '"Arrivals"').replace('"iid"', '"IID"')
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"):
            (self.folder / "m.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
            result = self.result("solve", self.folder / "m.json")
            self.assertSameBits(result, self.result("solve", QUEUE))
            self.assertEqual((result["name"], len(result["warnings"])), ("Größe €", encoding == "cp1252"))

    def test_faults_in_a_model_are_named(self):
        for text, words in (
            ('{"params": {"a": NaN}}', "near params.a: parse error at line 1, column 18: NaN and Infinity"),
            ('{"params": {"a": -Infinity}}', "NaN and Infinity"),
            ('{"params": {"a": 1,\n}}', "a comma follows the last entry"),
            ('{"params": {"a": "1/0"}}', 'params.a is "1/0"'),
            ('{"params": {"a": "b", "b": "a"}}', "a -> b -> a"),
            ('{"params": {"a": 1, "a": 2}}', "params.a is given twice"),
            ('{"arivals": 1}', 'Did you mean "arrivals"?'),
            (" ", "it is empty"),
        ):
            (self.folder / "m.json").write_text(text)
            self.refusal(words, "run", self.folder / "m.json")

    def test_the_data_are_kept_and_remembered(self):
        shutil.copytree(ROOT / "configs/data", self.folder / "data")
        model = shutil.copy(ROOT / "configs/empirical.json", self.folder)
        data = self.folder / "data/packets.csv"
        self.refusal("holds the model's data", "run", model, "--csv", data)
        stored = self.result("run", model, "--slots", "1e5", "--output", self.folder / "r.json")
        self.assertSameBits(stored, self.result("rerun", self.folder / "r.json"))
        data.write_text(data.read_text() + "99,64,low\n")
        self.refusal("have changed", "rerun", self.folder / "r.json")

    def test_a_long_trace_meets_lindleys_recursion(self):
        draw = random.Random(1)
        counts = [draw.choice((0, 0, 0, 1, 3)) for _ in range(100_000)]
        backlog = total = 0
        for count in counts:
            backlog = max(backlog - 1, 0)
            total += count * backlog + count * (count + 1) // 2
            backlog += count
        self.assertAlmostEqual(self.means(self.model(lines(counts, "{}\r\n").encode("utf-16")))["delay.mean"], total / sum(counts))

    def test_limits_are_named_in_little_memory(self):
        def confine():
            resource.setrlimit(resource.RLIMIT_AS, (4_000_000 << 10,) * 2)

        iid = {"type": "iid", "count": "p"}
        for text in (
            " " * (17 << 20),
            "[" * 100_000,
            json.dumps({"params": {"p": "0+" * 2000 + "0"}, "arrivals": iid}),
            json.dumps({"params": {"p": 0}, "arrivals": iid, "line": {"access": [1] * 501, "transitions": [[1]] * 501}}),
            json.dumps({"params": {"p": 0}, "arrivals": iid, "policy": {"N": 1e9}}),
            json.dumps({"arrivals": {"type": "iid", "count": {"type": "pmf", "p": [0] * (1 << 20) + [1]}}}),
        ):
            (self.folder / "m.json").write_text(text)
            done = call("run", self.folder / "m.json", preexec_fn=confine)
            self.assertEqual(done.returncode, 2, done.stderr)
            self.assertIn("limit", done.stderr)
