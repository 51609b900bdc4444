"""Has CMake build the extension module of the Python package."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        folder = Path(self.build_temp)
        subprocess.run(["cmake", "-S", ROOT, "-B", folder, "-DSLOTQ_PYTHON=ON", "-DSLOTQ_PROGRAM=OFF", "-DSLOTQ_INSTALL=OFF",
                        f"-DPython_EXECUTABLE={sys.executable}"], check=True)
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(os.cpu_count() or 1))
        subprocess.run(["cmake", "--build", folder, "--target", "slotq_python", "--parallel", jobs], check=True)
        module = Path(self.get_ext_fullpath(extension.name))
        module.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(folder / "python/slotq" / module.name, module)


setup(
    version=re.findall(r"project\(slotq VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
    ext_modules=[Extension("slotq._core", [])],
    cmdclass={"build_ext": BuildWithCMake},
)
