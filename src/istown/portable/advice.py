"""Commands and options in istown's messages. They must work when they are pasted."""

import os
import re
import shlex
from pathlib import Path

_ON_WINDOWS = os.name == "nt"


def quoted(word: object, on_windows: bool = _ON_WINDOWS) -> str:
    """Return a name or a value as one word for the user's shell.

    On Windows the result suits PowerShell, and the command prompt too unless it has $, ` or ".
    """
    text = str(word)
    if isinstance(word, Path) and text.startswith("-"):  # it would be taken for an option
        text = os.path.join(os.curdir, text)
    if re.fullmatch(r"[\w.,:+=/\\-]+" if on_windows else r"[\w.,:+=/-]+", text):
        return text
    if not re.search('[$`"“”„]' if on_windows else r'[$`"\\!]', text):
        return f'"{text}"'
    return _for_powershell(text) if on_windows else shlex.quote(text)


def _for_powershell(text: str) -> str:
    """Return the text in single quotes. PowerShell takes curly quotes as quotes too."""
    return "'" + re.sub("(['‘’‚‛])", r"\1\1", text) + "'"


def setting(name: str, value: str, in_powershell: bool = _ON_WINDOWS) -> str:
    """Return the command that sets a variable of the environment."""
    if in_powershell:
        return f"$env:{name} = {_for_powershell(value)}"
    return f"export {name}={shlex.quote(value)}"


def command(start: str, *words: object) -> str:
    """Return a command or an option. `start` is fixed text, and each word is quoted."""
    return " ".join([start, *map(quoted, words)])


def unused_name(path: Path) -> Path:
    """Return the name, with a number if it is taken. Advice must not overwrite a file."""
    free, number = path, 1
    while free.exists():
        number += 1
        free = path.with_stem(f"{path.stem}_{number}")
    return free
