"""The commands that the manual shows run, and print what it shows."""

import os
import re
import subprocess
import sys
import unittest
from pathlib import Path

from program import HAS_PACKAGE, ROOT, SLOTQ, ProgramTest


class ManualTest(ProgramTest):
    def follow(self, page):
        """Runs each sh and python block. A text block after one is its output, in order, with ... for what is left out."""
        (self.folder / "configs").symlink_to(ROOT / "configs")
        (self.folder / "scripts").mkdir()
        (self.folder / "scripts/slotq").symlink_to(SLOTQ)
        (self.folder / "scripts/test").symlink_to("/bin/true")  # which is what runs this
        path = f"{Path(SLOTQ).parent}:{os.environ['PATH']}"
        printed, shown = [], 0
        for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S):
            if kind in ("sh", "python"):
                done = subprocess.run(["bash", "-ec", block] if kind == "sh" else [sys.executable, "-c", block],
                                      cwd=self.folder, env=os.environ | {"PATH": path}, capture_output=True, text=True)
                self.assertEqual(done.returncode, 0, block + done.stderr)
                printed = done.stdout.splitlines()
            for line in block.splitlines() if kind == "text" else []:
                if line != "...":
                    self.assertIn(line, printed)
                    printed = printed[printed.index(line) + 1:]
                    shown += 1
        self.assertGreater(shown, 0)

    def test_readme(self):
        self.follow("README.md")
        self.assertIn((ROOT / "configs/gi-gi-1.json").read_text(), (ROOT / "README.md").read_text())

    def test_tutorial(self):
        self.follow("docs/tutorial.md")
        self.assertIn("<svg", (self.folder / "tail.svg").read_text())

    def test_guide_to_formulas(self):
        self.follow("docs/guides/check-a-formula.md")

    @unittest.skipUnless(HAS_PACKAGE, "built without SLOTQ_PYTHON")
    def test_api(self):
        self.follow("docs/reference/api.md")

    def test_links_lead_somewhere(self):
        for page in (ROOT / "README.md", *ROOT.glob("docs/**/*.md")):
            for target, section in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text()):
                text = (page.parent / target if target else page).read_text()
                headings = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in re.findall(r"^#+ (.*)", text, re.M)]
                self.assertIn(section, ["", *headings], f"{page.name}: {target}")
