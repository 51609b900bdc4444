"""The manual's commands run and print what it shows, its examples are what it says, and its references lead somewhere."""

import json
import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from program import HAS_PACKAGE, ROOT, SLOTQ, ProgramTest, call

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
SOURCE_FOLDERS = ("analytic", "app", "bench", "cmake", "configs", "io", "model", "scripts", "sim", "tests")
FENCED_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)


def prose_of(page):
    return FENCED_BLOCK.sub("", page.read_text())


def anchors_of(page):
    """The anchors that GitHub gives to the headings. A repeated one gets -1, -2 and so on."""
    anchors = []
    for title in re.findall(r"^#+ (.*)", prose_of(page), re.M):
        plain = re.sub(r"[^\w -]", "", re.sub(r"\]\(.*?\)", "", title).lower()).replace(" ", "-")
        anchors.append(next(name for name in (plain, *(f"{plain}-{n}" for n in range(1, 99))) if name not in anchors))
    return anchors


def links_of(page):
    """The targets of inline links and images, of link definitions, and of HTML tags."""
    prose = re.sub(r"`[^`\n]*`", "code", prose_of(page))
    found = re.findall(r"\]\(\s*<?([^)\s>]*)|^\[[^\]]+\]:\s*(\S+)|\b(?:src|href)=\"([^\"]*)", prose, re.M)
    return [target for target in map("".join, found) if not re.match(r"https?:|mailto:", target)]


def leads_somewhere(folder, target, page=None):
    path, _, anchor = target.partition("#")
    file = folder / path if path else page
    return bool(target) and file.exists() and (not anchor or (file.suffix == ".md" and anchor in anchors_of(file)))


def examples_of_parts():
    """Each row of the page of parts: its name, its model, and what it says of the delay and the content."""
    for section in (ROOT / "docs/reference/parts.md").read_text().split("\n## ")[1:]:
        base = json.loads(FENCED_BLOCK.search(section)[2])
        for row in re.findall(r"^\| (.*) \|$", section, re.M)[1:]:
            name, keys, delay, content = row.split(" | ")
            yield name, base | ({} if keys == "the base model" else json.loads("{" + keys.strip("`") + "}")), delay, content


def known_of(result, quantity):
    if quantity in result.get("distributions", {}) and f"{quantity}.variance" in result["metrics"]:
        return "full"
    if f"{quantity}.variance" in result["metrics"]:
        return "moments"
    return "mean" if f"{quantity}.mean" in result["metrics"] else "none"


class ManualTest(ProgramTest):
    def follow(self, page):
        """Runs each sh and python block in a new folder, and returns that folder. A text block after one is its output, in
        order, with ... for what is left out."""
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        (folder / "configs").symlink_to(ROOT / "configs")
        (folder / "scripts").mkdir()
        (folder / "scripts/slotq").symlink_to(SLOTQ)
        (folder / "scripts/test").symlink_to("/bin/true")  # the real one is running this test
        path = f"{Path(SLOTQ).parent}:{os.environ['PATH']}"
        printed, shown = [], 0
        for kind, block in FENCED_BLOCK.findall((ROOT / page).read_text()):
            if kind in ("sh", "python"):
                done = subprocess.run(["bash", "-ec", block] if kind == "sh" else [sys.executable, "-c", block],
                                      cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True)
                self.assertEqual(done.returncode, 0, block + done.stderr)
                printed = done.stdout.splitlines()
            for line in block.splitlines() if kind == "text" else []:
                if line != "...":
                    self.assertIn(line, printed)
                    printed = printed[printed.index(line) + 1:]
                    shown += 1
        self.assertGreater(shown, 0)
        return folder

    def test_readme(self):
        self.follow("README.md")
        self.assertIn((ROOT / "configs/gi-gi-1.json").read_text(), (ROOT / "README.md").read_text())

    def test_tutorial(self):
        self.assertIn("<svg", (self.follow("docs/tutorial.md") / "tail.svg").read_text())

    def test_guides(self):
        guides = sorted(ROOT.glob("docs/guides/*.md"))
        self.assertTrue(guides)
        for guide in guides:
            with self.subTest(guide.name):
                self.follow(guide)

    @unittest.skipUnless(HAS_PACKAGE, "built without SLOTQ_PYTHON")
    def test_api(self):
        self.follow("docs/reference/api.md")

    def test_parts_are_as_exact_as_their_page_says(self):
        examples = list(examples_of_parts())
        self.assertTrue(examples)
        for name, model, delay, content in examples:
            with self.subTest(name):
                budget = "--duration" if model.get("time") == "continuous" else "--slots"
                done = call("run", "-", budget, "1e5", "--threads", 1, "--tail-to", 1e-6, "--json", model=model, cwd=ROOT)
                self.assertEqual(done.returncode, 0, done.stderr or done.stdout[:3000])
                result = json.loads(done.stdout)
                self.assertIn("sim", result["metrics"]["delay.mean"])
                exact = {key: [name for name, entry in result[key].items() if "exact" in entry] for key in ("metrics", "distributions")}
                self.assertEqual((known_of(exact, "delay"), known_of(exact, "content")), (delay, content))

    def test_links_lead_somewhere(self):
        dead = [f"{page.relative_to(ROOT)}: {target}" for page in PAGES for target in links_of(page)
                if not leads_somewhere(page.parent, target, page)]
        self.assertEqual(dead, [])

    def test_index_lists_every_page(self):
        index = ROOT / "docs/README.md"
        listed = {(index.parent / target.partition("#")[0]).resolve() for target in links_of(index)}
        self.assertEqual([page for page in PAGES[1:] if page != index and page not in listed], [])

    def test_files_that_the_manual_names_exist(self):
        path = re.compile(rf"(?<![\w/.-])(?:docs|{'|'.join(SOURCE_FOLDERS)})/[\w./*-]*[\w*/]")
        dead = [f"{page.relative_to(ROOT)}: {name}" for page in PAGES for name in path.findall(page.read_text())
                if not any(ROOT.glob(name.rstrip("/")))]
        self.assertEqual(dead, [])

    def test_pages_that_the_code_cites_exist(self):
        files = [*ROOT.glob("*.*"), *(file for folder in SOURCE_FOLDERS for file in (ROOT / folder).rglob("*"))]
        cited = [(file, target) for file in files if file.is_file() and file not in PAGES and file.suffix != ".pyc"
                 for target in re.findall(r"(?<![\w.-])docs/[\w./-]*\w(?:#[\w-]+)?", file.read_text(errors="replace"))]
        self.assertTrue(cited)
        self.assertEqual([f"{file.relative_to(ROOT)}: {target}" for file, target in cited if not leads_somewhere(ROOT, target)], [])
