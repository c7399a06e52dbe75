"""The benchmarks that are written in C."""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

HERE = Path(__file__).resolve().parent


@contextmanager
def c_program(name: str) -> Iterator[Path]:
    """Builds the library, and that program against it."""
    with tempfile.TemporaryDirectory() as folder:
        library, program = Path(folder, "fortran"), Path(folder, name)
        flags = [f"-I{HERE.parent}/fortran/capi", f"-I{library}", f"-L{library}", f"-Wl,-rpath,{library}"]
        for command in (
            ["meson", "setup", folder, HERE.parent],
            ["meson", "compile", "-C", folder, "normscores:shared_library"],
            ["cc", "-O2", HERE / f"{name}.c", "-o", program, *flags, "-lnormscores", "-lm"],
        ):
            subprocess.run(command, check=True, capture_output=True)
        yield program
