"""Where results go: descriptors, links, switches, and pictures; and a system that refuses a thread."""

import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import xml.etree.ElementTree as xml

from program import QUEUE, ROOT, SLOTQ, ProgramTest, call

SOLVE = ["solve", QUEUE]
HEADING = "mu,rho,model,load"


class Shell(ProgramTest):
    def shell(self, script, status=0):
        """Runs the script in the test's folder, with `solve` standing for that command on a model."""
        solve = f'solve() {{ {shlex.join([SLOTQ, *map(str, SOLVE)])} "$@"; }}; '
        done = subprocess.run(["bash", "-o", "pipefail", "-c", solve + script], cwd=self.folder, capture_output=True, text=True, timeout=600)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def text(self, name):
        return (self.folder / name).read_text()


class Descriptors(Shell):
    def test_an_inherited_descriptor_is_added_to(self):
        for output in ("/dev/stdout >>log", "/dev/stderr 2>>log", "/dev/fd/3 3>>log", "/proc/self/fd/7 7>>log", "link >>log"):
            with self.subTest(output):
                self.shell(f"ln -sf /dev/stdout link; echo earlier >log; solve --csv {output}")
                self.assertRegex(self.text("log"), f"(?s)^earlier\n.*{HEADING}")

    def test_outputs_follow_one_another_in_a_redirected_stream(self):
        self.shell("{ echo first; solve --output /dev/stdout --csv /dev/stdout; echo last; } >log")
        self.assertRegex(self.text("log"), f'(?s)^first\n{{.*"metrics".*}}\nGI-GI-1: .*{HEADING}.*\nlast\n$')

    def test_two_pipes_are_two_files(self):
        self.shell(f"{{ {SLOTQ} solve <(cat {QUEUE}) --csv /dev/fd/3 --output /dev/stdout | cat >out; }} 3>&1 | cat >rows")
        self.assertIn('"metrics"', self.text("out"))
        self.assertTrue(self.text("rows").startswith(HEADING))

    def test_a_socket_or_a_pipe_that_does_not_block_gets_everything(self):
        job = [*SOLVE, "--set", "rho=0.99", "--csv"]
        call(*job, self.folder / "rows")
        self.assertGreater(len(self.text("rows")), 1 << 16, "it fits in a pipe")
        for reading, writing in (os.pipe(), [end.detach() for end in socket.socketpair()]):
            os.set_blocking(writing, False)
            with subprocess.Popen([SLOTQ, *job, f"/dev/fd/{writing}"], pass_fds=[writing], stdout=subprocess.DEVNULL):
                os.close(writing)
                with open(reading) as stream:
                    self.assertEqual(stream.read(), self.text("rows"))

    def test_a_use_that_would_lose_a_file_is_refused(self):
        for flags, words in (("--csv log >>log", "standard output"), ("--csv /dev/fd/3 --output log 3>>log", "named twice"),
                             ("--csv /dev/stdin <log", "not open for writing"), ("--csv /dev/fd/9 9>&-", "not open for writing"),
                             ("--checkpoint /dev/fd/3 3<>log", "not a file")):
            with self.subTest(flags):
                self.assertIn(words, self.shell(f"echo earlier >log; solve {flags}", status=2).stderr)
                self.assertEqual(self.text("log"), "earlier\n")


class Files(Shell):
    def test_a_dangling_link_stays_and_its_target_is_made(self):
        self.shell("mkdir a b; ln -s ../b/next a/link; ln -s rows b/next; solve --csv a/link; test -L a/link -a -L b/next")
        self.assertTrue(self.text("b/rows").startswith(HEADING))

    def test_a_link_that_cannot_be_written_is_refused_and_kept(self):
        for target, flags, words in (("absent/rows", "", "Check the name"), ("link", "", "symbolic links"), ("rows", "--output rows", "named twice")):
            self.assertIn(words, self.shell(f"ln -sfn {target} link; solve --csv link {flags}", status=2).stderr)
            self.assertEqual(os.readlink(self.folder / "link"), target)

    def test_the_folder_is_synced_after_the_rename(self):
        traced = f"ASAN_OPTIONS=detect_leaks=0 strace -y -o calls -e trace=/rename,fsync,fdatasync {SLOTQ} solve {QUEUE}"
        self.shell(f"mkdir results; {traced} --csv results/rows")
        self.assertRegex(self.text("calls"), r"fdatasync\(.*\nrename.*\nfsync\(\d+<.*/results>\) += 0")


class Threads(Shell):
    def test_whichever_thread_is_refused_the_program_does_not_abort(self):
        refusals = 0
        for first in range(1, 6):
            refusing = f"strace -f -o calls -e trace=/clone -e inject=/clone:error=EAGAIN:when={first}+"
            done = self.shell(f"ASAN_OPTIONS=detect_leaks=0 {refusing} {SLOTQ} simulate {QUEUE} --slots 1e6 --threads 9", status=3)
            refusals += "--threads is 9, but slotq cannot start a thread" in done.stderr
        self.assertGreaterEqual(refusals, 4)

    def test_without_the_flag_it_makes_do_with_fewer(self):
        job = ["simulate", QUEUE, "--slots", "1e6", "--json"]
        # The first thread is the one that watches over the run.
        refusing = "ASAN_OPTIONS=detect_leaks=0 strace -f -o calls -e trace=/clone -e inject=/clone:error=EAGAIN:when=2+"
        done = self.shell(f"{refusing} {shlex.join([SLOTQ, *map(str, job)])}")
        self.assertSameBits(json.loads(done.stdout), self.result(*job))


class Switches(ProgramTest):
    def test_a_switch_follows_its_last_value(self):
        for flags, is_on in (("--json=false", False), ("--json=0", False), ("--json=No", False), ("--json --json=off", False),
                             ("--json=true", True), ("--json=1", True), ("--json=false --json", True)):
            self.assertEqual(call(*SOLVE, *flags.split()).stdout[0], "{" if is_on else "G", flags)
        self.refusal('--json is "maybe"', *SOLVE, "--json=maybe")

    def test_a_switch_that_is_off_is_neither_applied_nor_recorded(self):
        result = self.result("sweep", QUEUE, "--over", "rho=0.5", "--slots", "1e6", "--exact-only=false", "--sim-only=0")
        self.assertLessEqual({"exact", "sim"}, set(result["points"][0]["metrics"]["delay.mean"]))
        self.assertNotIn("only", " ".join(result["request"]["flags"]))
        call(*SOLVE, "--pmf=false", "--plot", self.folder / "tail.gp")
        self.assertIn("P(delay > x)", (self.folder / "tail.gp").read_text())


class Labels(ProgramTest):
    def labels(self, *arguments):
        done = call(*arguments, "--plot", self.folder / "plot.gp")
        self.assertEqual(done.returncode, 0, done.stderr)
        return tuple(re.findall("set [xy]label '(.*)'", (self.folder / "plot.gp").read_text()))

    def test_results_of_the_first_release_have_their_units(self):
        for name, shown, labels in (("gi-gi-1", "delay", ("delay x (slots)", "P(delay > x)")),
                                    ("transient", "content@2", ("content@2 x (packets)", "P(content@2 > x)")),
                                    ("map-ph", "delay", ("delay x (time units)", "P(delay > x)")),
                                    ("map-ph", "content", ("content x (customers)", "P(content > x)")),
                                    ("tokens", "tokens_in_use", ("tokens_in_use x (tokens)", "P(tokens_in_use > x)")),
                                    ("sweep", "delay.low.variance", ("rho", "delay.low.variance (slots²)")),
                                    ("sweep", "throughput", ("rho", "throughput (packets a slot)"))):
            with self.subTest(name=name, shown=shown):
                self.assertEqual(self.labels("show", ROOT / f"tests/stored/release-1/{name}.json", "--show", shown), labels)

    def test_an_axis_has_a_unit_only_if_all_its_curves_share_it(self):
        sweep = ["sweep", ROOT / "configs/reservation.json", "--over", "rho=0.3,0.5", "--exact-only", "--show", "delay.low.mean"]
        self.assertEqual(self.labels(*sweep, "--show", "delay.high.mean"), ("rho", "mean delay (slots)"))
        self.assertEqual(self.labels(*sweep, "--show", "content.mean"), ("rho", "delay.low.mean, content.mean"))


class Pictures(ProgramTest):
    def test_the_environment_does_not_change_a_plot(self):
        plain, other = self.folder / "plain.svg", self.folder / "other.svg"
        call(*SOLVE, "--plot", plain)
        done = call(*SOLVE, "--plot", other, env=os.environ | {"GNUTERM": "qt", "LC_ALL": "xx_XX"})
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(other.read_text(), plain.read_text())

    def test_any_name_gives_a_well_formed_picture(self):
        picture = self.folder / "plot.svg"
        for name, shown in (("a]]>b", "a]]>b"), ("<a>&#x0;&amp;", "<a>&#x0;&amp;"), ("a\uffffb", "a\ufffdb")):
            call("solve", "-", "--plot", picture, model=json.loads(QUEUE.read_text()) | {"name": name})
            self.assertIn(shown, "".join(xml.parse(picture).getroot().itertext()))
        models = [shutil.copy(QUEUE, self.folder / name) for name in ("x]]>.json", os.fsdecode(b"caf\xe9.json"))]
        call("sweep", *models, "--exact-only", "--plot", picture, errors="replace")
        self.assertIn("x]]>", "".join(xml.parse(picture).getroot().itertext()))
