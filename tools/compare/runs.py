"""A run: one command, with the files of the folder that it runs in."""

from pathlib import Path, PurePosixPath
from typing import NamedTuple

from known_answers import Answer

ROOT = Path(__file__).resolve().parents[2]
#: The names under which the standard streams stand among a run's files.
STANDARD_INPUT, STANDARD_OUTPUT = "<standard input>", "<standard output>"


class Run(NamedTuple):
    name: str
    #: The program and its arguments. With none, the run lists the public interface.
    command: list[str]
    #: By their paths within the folder.
    files: dict[str, bytes]
    answer: Answer | None = None
    environment: tuple[tuple[str, str], ...] = ()

    @property
    def is_interface(self):
        return not self.command

    @property
    def prints_data(self):
        """Whether standard output is for a program to read, so that it counts as a written file."""
        is_report = self.command[1:2] in (["identify"], ["check"], ["fit"], ["info"], ["list"])
        return not is_report or "--json" in self.command


def for_each_command(name, commands, files):
    """Yield a run of each of istown's commands on the file that `name` ends in."""
    path = PurePosixPath(name)
    for command in commands:
        words = [word.format(input=path.name, suffix=path.suffix) for word in command.split()]
        yield Run(f"{name} {' '.join([words[0], *words[2:]])}", ["istown", *words], files)


def files_under(folder):
    """Return the contents of a folder's files, by paths that begin with its name."""
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder.parent).as_posix(): path.read_bytes() for path in paths}
