"""Runs the built slotq for the tests here."""

import importlib.util
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

HAS_PACKAGE = importlib.util.find_spec("slotq") is not None
SLOTQ = os.path.abspath(os.environ["SLOTQ"])
ROOT = Path(__file__).resolve().parents[2]
QUEUE = ROOT / "configs/gi-gi-1.json"


def call(*arguments: object, model: object = None, **options: Any) -> subprocess.CompletedProcess[str]:
    text = None if model is None else json.dumps(model)
    return subprocess.run([SLOTQ, *map(str, arguments)], input=text, capture_output=True, text=True, timeout=600, **options)


def numbers(result: Any) -> list[tuple[Any, Any]]:
    """What must keep its bits."""
    return [(part["metrics"], part.get("distributions")) for part in result.get("points", [result])]


class ProgramTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def result(self, *arguments: object, model: object = None, status: int = 0) -> Any:
        done = call(*arguments, "--json", model=model)
        self.assertEqual(done.returncode, status, done.stderr or done.stdout[:3000])
        return json.loads(done.stdout)

    def refusal(self, words: str, *arguments: object, model: object = None, status: int = 2) -> None:
        done = call(*arguments, model=model)
        self.assertEqual((done.returncode, done.stdout), (status, ""), done.stderr)
        self.assertIn(words, done.stderr)

    def assertSameBits(self, first: Any, second: Any) -> None:
        self.assertTrue(numbers(first) == numbers(second), "the numbers differ")
