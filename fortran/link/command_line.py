"""A build's command line, as flags that work from another folder and write nothing, and source files."""

import os
import shlex
from collections.abc import Iterator
from pathlib import Path

from refusal import Refusal

# Options whose value may be the next argument.
_PATHS = ("-I", "-J", "-B", "-include", "-isystem", "-idirafter", "-iquote", "-fintrinsic-modules-path")
_OTHER_VALUES = ("-D", "-U", "-x", "--param", "-Xpreprocessor")
_DROPPED_VALUES = (
    "-o",
    "-L",
    "-l",
    "-u",
    "-T",
    "-z",
    "-Xlinker",
    "-MF",
    "-MT",
    "-MQ",
    "-dumpdir",
    "-dumpbase",
)

# Options that choose what the compiler writes, and where.
_DROPPED = ("-c", "-S", "-E", "-v", "-###", "-fsyntax-only")
_DROPPED_PREFIXES = ("-o", "-M", "-Wp,-M", "-save-temps", "-fdump-", "-fopt-info", "-fc-prototypes")


def split_arguments(arguments: list[str]) -> tuple[list[str], list[str]]:
    flags, files = [], []
    words = _expanded(arguments)
    for word in words:
        value = None
        if word in _PATHS + _OTHER_VALUES + _DROPPED_VALUES:
            value = next(words, None)
            if value is None:
                raise Refusal(f"{word} needs a value")
        if word in _DROPPED + _DROPPED_VALUES or word.startswith(_DROPPED_PREFIXES):
            continue
        if option := next((option for option in _PATHS if word.startswith(option)), None):
            path = value or word[len(option) :].removeprefix("=")
            flags += ["-I" if option == "-J" else option, os.path.abspath(path)]
        elif word.startswith("-"):
            flags += [word] if value is None else [word, value]
        elif Path(word).is_file():
            files.append(word)
        else:
            raise Refusal(f"{word} is not a file")
    return flags, list(dict.fromkeys(files))


def _expanded(arguments: list[str]) -> Iterator[str]:
    """With the words of each @FILE in its place."""
    for word in arguments:
        if word.startswith("@") and Path(word[1:]).is_file():
            yield from shlex.split(Path(word[1:]).read_text())
        else:
            yield word
