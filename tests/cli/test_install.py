"""What cmake --install delivers works away from the build folder."""

import subprocess
from pathlib import Path

from program import ROOT, SLOTQ, ProgramTest, call


class InstallTest(ProgramTest):
    def shell(self, script):
        done = subprocess.run(["bash", "-ec", script], cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def test_the_installed_copy(self):
        self.shell(f"cmake --install '{Path(SLOTQ).parent}' --prefix usr")
        self.assertIn("Verdict: agree", self.shell("usr/bin/slotq examples gi-gi-1 | usr/bin/slotq run - --slots 1e7"))
        self.assertIn("Verdict: agree", self.shell("usr/bin/slotq run usr/share/slotq/configs/empirical.json --slots 1e7"))
        self.assertTrue((self.folder / "usr/share/slotq/model.schema.json").exists())
        self.assertIn(r"\fB\-\-rare\fR \fIP\fR", (self.folder / "usr/share/man/man1/slotq.1").read_text())
        for line, expected in (("sw", "sweep"), ("check --cl", "--claim"), ("run --cl", ""), ("examples gi", "gi-gi-1")):
            self.assertEqual(self.shell(f"source usr/share/bash-completion/completions/slotq; COMP_WORDS=(slotq {line}); "
                                        f"COMP_CWORD={len(line.split())}; _slotq usr/bin/slotq; echo ${{COMPREPLY[*]}}").strip(), expected)
        if "libasan" in self.shell("ldd usr/bin/slotq"):
            return  # only a sanitized program can load a sanitized library
        self.shell("cmake -S usr/share/doc/slotq/example -B example -DCMAKE_PREFIX_PATH=$PWD/usr; cmake --build example")
        self.assertIn("load 0.9: exact 5.5,", self.shell("example/example"))

    def test_every_example_is_built_in(self):
        listed = call("examples").stdout
        for path in (ROOT / "configs").glob("*.json"):
            self.assertIn(f"\n{path.stem} ", listed)
            self.assertEqual(call("examples", path.stem).stdout, path.read_text())
        self.refusal('Did you mean "trains"?', "examples", "trians")
