"""normscores-link: prints the pkg-config packages that an old program must link."""

import sys
from pathlib import Path

from installation import INCLUDE_FOLDER, VERSION  # written by install/pack_link.py

from command_line import split_arguments
from compiler import ask_compiler
from packages import choose_packages
from refusal import Refusal

USAGE = """\
usage: normscores-link [compiler flags] FILE...

Asks the compiler (FC, or gfortran) how the sources call the routines of normscores under those flags,
and prints the pkg-config packages to link, in order. Give it every source of the program, and the
flags of its build:

    gfortran *.f $(pkg-config --cflags --libs $(normscores-link *.f))

Where no packages are safe, or none is needed, it says why on standard error and exits with status 1."""


def say(message: str) -> None:
    print(f"normscores-link: {message}", file=sys.stderr)


def main(arguments: list[str]) -> int:
    if arguments in (["--help"], ["-h"], ["--version"]):
        print(VERSION if arguments == ["--version"] else USAGE)
        return 0
    include = Path(sys.argv[0]).resolve().parent / INCLUDE_FOLDER
    try:
        flags, files = split_arguments(arguments)
        if not files:
            print(USAGE, file=sys.stderr)
            return 2
        flags += [
            f"-I{include / name}" for name in ("normscores", "normscores-nag") if (include / name).is_dir()
        ]
        packages, notes = choose_packages(ask_compiler(flags, files))
    except Refusal as refusal:
        for reason in refusal.args:
            say(reason)
        return 1
    for note in notes:
        say(note)
    print(*packages)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
