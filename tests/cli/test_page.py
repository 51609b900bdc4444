"""The HTML page and the LaTeX tables."""

import json
import os
import re
import shutil
import subprocess
import unittest
import xml.etree.ElementTree as xml
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote

from program import QUEUE, ROOT, SLOTQ, ProgramTest, call

HOSTILE = "<script>x</script>\"'&amp; \\input{a} $5 100% #1 a_b^c~ [x] λ₁ é 中\x01"
MODEL = json.loads(QUEUE.read_text())


class Page(HTMLParser):
    """Each element as a dict of its attributes, with its `tag` and all the `text` within it."""

    def __init__(self, html):
        super().__init__()
        self.elements, self.open = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.elements.append(dict(attributes, tag=tag, text=""))
        if tag not in ("meta", "img", "source"):
            self.open.append(self.elements[-1])

    def handle_endtag(self, tag):
        assert self.open.pop()["tag"] == tag

    def handle_data(self, data):
        for element in self.open:
            element["text"] += data

    def texts(self, tag, css_class=None):
        return [one["text"] for one in self.elements if one["tag"] == tag and css_class in (None, one.get("class"))]

    def words(self):
        return dict(zip(self.texts("dt"), self.texts("dd")))


class PageTest(ProgramTest):
    def page(self, *arguments, status=0, **options):
        done = call(*arguments[:1], "--report", self.folder / "page.html", *arguments[1:], **options)
        self.assertEqual(done.returncode, status, done.stderr)
        return Page((self.folder / "page.html").read_text())

    def page_of_stored(self, result):
        """Without gnuplot, which saves time. The program then ends with status 3, but writes the page."""
        (self.folder / "r.json").write_text(json.dumps(result))
        return self.page("show", self.folder / "r.json", status=3, env={"PATH": str(self.folder)})

    def words_for(self, model):
        result = self.solved = getattr(self, "solved", None) or self.result("solve", QUEUE, "--tail-to", "0.1")
        result["request"]["models"][0]["text"] = json.dumps(model)
        return self.page_of_stored(result).words()


class Contents(PageTest):
    def test_a_failed_claim_is_marked_and_plotted_with_its_ratios(self):
        page = self.page("check", QUEUE, "--over", "rho=0.3,0.6", "--slots", "1e6", "--claim", "delay.mean=9", "--claim", "throughput=rho/mu", status=1)
        self.assertEqual([text[:11] for text in page.texts("p", "verdict disagree")], ["Verdict: DI", "Claim FAILS"])
        self.assertEqual([row[:9] for row in page.texts("tr", "disagree")], ["rho = 0.3", "rho = 0.6"])
        addresses = [one[key] for one in page.elements for key in ("src", "srcset", "href") if key in one]
        self.assertEqual([text.split(", with")[0] for text in page.texts("figcaption")],
                         ["Plot 1: delay.mean (slots)", "Plot 2: throughput (packets a slot)", "Plot 3: content.mean (packets)"])
        self.assertEqual(len(addresses), 6)
        for address in addresses:
            self.assertRegex(address, r"^data:image/svg\+xml,\S*$")
            self.assertRegex("".join(xml.fromstring(unquote(address.partition(",")[2])).itertext()), "ratio to exact|simulated / exact")
        self.assertIn("delay.mean", page.words()["Feyaerts (5.29)"])

    def test_a_truncated_method_is_listed_once_with_its_source(self):
        model = {"params": {"a": 1}, "arrivals": {"type": "iid", "count": {"type": "poisson", "mean": "a"}}, "servers": 2}
        page = self.page_of_stored(self.result("sweep", "-", "--over", "a=0.5,1.5", "--exact-only", model=model))
        self.assertEqual([method for method in page.words() if "matrix-analytic" in method], ["matrix-analytic chain"])
        self.assertRegex(" ".join(page.texts("p", "footnote")), r"Neuts, .* at most \de-\d+ in a slot")

    def test_every_metric_is_on_the_page_also_an_unknown_one(self):
        for job in (["run"], ["sweep", "--over", "N=5,9"], ["optimize", "--over", "N=5,9", "--minimize", "delay.mean"]):
            result = self.result(*job, ROOT / "configs/nt-policy.json", "--slots", "1e5")
            metrics = result.get("points", [result])[0]["metrics"]
            metrics["novelty"] = {"exact": 1, "method": "a new method"}
            page = self.page_of_stored(result)
            self.assertLessEqual(set(metrics), set(page.texts("td")))
            self.assertEqual(page.words()["a new method"], "novelty")

    def test_results_of_the_first_release_have_a_page(self):
        for name in ("gi-gi-1", "tokens", "sweep"):
            page = self.page_of_stored(json.loads((ROOT / f"tests/stored/release-1/{name}.json").read_text()))
            self.assertIn("Arrivals", page.words())

    def test_users_text_stays_text(self):
        classes = [{"name": "a", "arrivals": MODEL["arrivals"]}]
        page = self.page("solve", "-", model=MODEL | {"name": HOSTILE, "arrivals": {"type": "classes", "classes": classes}})
        self.assertEqual(page.texts("h1"), [HOSTILE.replace("\x01", " ")])
        self.assertEqual(page.texts("script"), [])
        self.assertIn(HOSTILE[:-1], self.words_for(MODEL | {"arrivals": {"type": "trace", "file": HOSTILE}, HOSTILE: 1})["Arrivals"])


class Words(PageTest):
    def test_each_number_of_each_example_is_told(self):
        def numbers(part):
            for key, value in part.items() if isinstance(part, dict) else enumerate(part):
                if isinstance(value, (int, float)):
                    yield f"{value:.15g}"
                elif isinstance(value, (dict, list)) and key != "params":
                    yield from numbers(value)

        for path in sorted(ROOT.glob("configs/*.json")):
            model = json.loads(path.read_text())
            with self.subTest(path.name):
                text = " ".join(self.words_for(model).values())
                for value in numbers(model):
                    self.assertIn(value, text)

    def test_both_times_and_any_letter_case(self):
        slotted = self.words_for({"Arrivals": {"Type": "IID", "Count": {"type": "poisson", "mean": "rho"}}, "policy": {"N": 4},
                                  "service": {"type": "geometric", "mean": 2, "shift": 1}, "then": [{"capacity": 7}]})
        self.assertIn("The number in one slot is Poisson with mean rho.", slotted["Arrivals"])
        self.assertEqual(slotted["Service"], "The service time in slots is geometric, shifted by 1, with mean 2. There is one server.")
        self.assertIn("until 4 packets are present", slotted["Policy"])
        self.assertIn("At most 7 packets", slotted["Station 2"])
        continuous = self.words_for({"time": "continuous", "arrivals": {"type": "poisson", "rate": 2}, "servers": 3, "capacity": 9})
        self.assertEqual(continuous["Service"], "The service time is 1. 3 servers share the queue.")
        self.assertIn("At most 9 customers", continuous["Buffer"])

    def test_unknown_keys_and_types_are_not_dropped(self):
        words = self.words_for({"arrivals": {"type": "hawkes", "kernel": {"type": "pareto", "tail": 1.7}}, "retrials": {"orbit": [3, 4]}})
        self.assertEqual(words["Arrivals"], "The type is hawkes. The key “kernel” is pareto with tail 1.7.")
        self.assertEqual(words["retrials"], "The key “retrials” is [orbit: [3, 4]].")


class Rerun(PageTest):
    def again(self, page):
        """Follows the page in an empty folder."""
        folder = Path(self.folder, "elsewhere")
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        files = page.texts("pre", "file")
        for name, text in zip(page.texts("h3")[len(page.texts("h3")) - len(files):], files):
            (folder / name).write_text(text)
        script = 'slotq() { "$SLOTQ" "$@" --json; }\n' + page.texts("pre", "command")[0]
        done = subprocess.run(["bash", "-c", script], cwd=folder, env=os.environ | {"SLOTQ": SLOTQ}, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(len(os.listdir(folder)), len(files))
        return json.loads(done.stdout)

    def test_the_command_gives_the_same_numbers(self):
        shutil.copy(QUEUE, self.folder / "-it's $(touch x).json")
        flags = ["--set", "rho=1 - 0.5", "--slots", "1e5", "--seed", "random", "--output", self.folder / "first.json"]
        for job in (["run", *flags, "--", "-it's $(touch x).json"],
                    ["check", "-", *flags, "--define", "A(z)=z^2", "--claim", "throughput=A'(1)/2\t*rho/mu"],
                    ["sweep", *flags, "--over", "mu=1,2", "--", "-", "-it's $(touch x).json"]):
            with self.subTest(job[0]):
                page = self.page(*job, model=MODEL | {"name": "`touch x` $HOME\nEND\n"}, cwd=self.folder)
                self.assertSameBits(self.again(page), json.loads((self.folder / "first.json").read_text()))


class Latex(ProgramTest):
    def latex(self, *arguments, **options):
        done = call(*arguments, "--latex", self.folder / "table.tex", **options)
        self.assertLess(done.returncode, 2, done.stderr)
        return (self.folder / "table.tex").read_text()

    def test_numbers_and_users_text(self):
        text = self.latex("solve", "-", "--set", "rho=1e-5", "--set", "mu=1", model=MODEL | {"name": HOSTILE})
        self.assertIn(r"throughput & $1\times10^{-5}$ \\", text)
        self.assertIn(r"\textbackslash{}input\{a\} \$5 100\% \#1 a\_b\textasciicircum{}c\textasciitilde{} {[}x{]} $\lambda$${}_1$ é {[U+4E2D]}", text)
        self.assertNotIn("delay.pole", text)
        self.assertIn("delay.pole", self.latex("solve", QUEUE, "--all"))

    def test_a_study_has_its_disagreements_and_its_warnings(self):
        text = self.latex("check", QUEUE, "--over", "rho=0.3,0.95", "--slots", "1e5", "--claim", "delay.mean=9")
        self.assertEqual(len(re.findall(r"\\textbf{\\boldmath DISAGREE}", text)), 2)
        self.assertRegex(text, r"\n{\[}!1{\]} the run is too short")

    @unittest.skipUnless(shutil.which("pdflatex"), "no TeX is installed")
    def test_it_compiles(self):
        letters = "".join(map(chr, [*range(32, 0x180), *range(0x391, 0x3CA)]))
        tables = [self.latex("run", "-", "--slots", "1e4", "--all", model=MODEL | {"name": HOSTILE + letters}),
                  self.latex("check", QUEUE, "--over", "rho=0.01:0.6:0.01", "--exact-only", "--claim", "delay.mean=2^rho"),
                  self.latex("optimize", QUEUE, "--over", "rho=0.5,2", "--minimize", "delay.mean")]
        (self.folder / "paper.tex").write_text(r"\documentclass{article}\usepackage{booktabs,graphicx,longtable}\begin{document}"
                                               + "\n" + "".join(tables) + r"\end{document}")
        done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"], cwd=self.folder,
                              capture_output=True, text=True, errors="replace")
        self.assertEqual(done.returncode, 0, done.stdout[-1500:])
