"""Has CMake build the extension module of the Python package, and the slotq program that is installed with it."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Command, Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        folder = Path(self.build_temp)
        # The module and the program share all layers but the last. Without MPI the wheel needs no MPI library.
        subprocess.run(["cmake", "-S", ROOT, "-B", folder, "-DSLOTQ_PYTHON=ON", "-DSLOTQ_PROGRAM=ON", "-DSLOTQ_MPI=OFF", "-DSLOTQ_INSTALL=OFF",
                        f"-DPython_EXECUTABLE={sys.executable}"], check=True)
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(os.cpu_count() or 1))
        subprocess.run(["cmake", "--build", folder, "--target", "slotq_python", "slotq", "--parallel", jobs], check=True)
        module = Path(self.get_ext_fullpath(extension.name))
        module.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(folder / "python/slotq" / module.name, module)


class CopyProgram(Command):  # type: ignore[misc]
    """Stands in for build_scripts, which takes a script for text. The program itself is installed, so it starts without Python."""

    def initialize_options(self) -> None:
        pass

    def finalize_options(self) -> None:
        pass

    def get_source_files(self) -> list[str]:
        return []

    def run(self) -> None:
        self.run_command("build_ext")
        scripts = Path(self.get_finalized_command("build").build_scripts)
        scripts.mkdir(parents=True, exist_ok=True)
        shutil.copy(Path(self.get_finalized_command("build_ext").build_temp) / "slotq", scripts)


setup(
    version=re.findall(r"project\(slotq VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
    ext_modules=[Extension("slotq._core", [])],
    scripts=["slotq"],
    cmdclass={"build_ext": BuildWithCMake, "build_scripts": CopyProgram},
)
