"""What becomes of an input's styles and metadata."""

import filecmp
import shutil
from pathlib import Path

from istown import side_files
from istown.formats.report import Findings


def carry_side_files(given: Path, output: Path, scratch: Path, findings: Findings) -> None:
    """Copy an input's styles for the output, and note the side files that are not copied.

    The styles go beside `scratch`, which later becomes `output`. Metadata is never copied.
    """
    left = side_files.metadata(given)
    for style in side_files.styles(given):
        new = output.with_name(output.stem + style.suffix)
        if not new.is_file() or side_files.other_owner(new, output) is None:
            shutil.copyfile(style, scratch.with_name(new.name))
        elif not filecmp.cmp(style, new, shallow=False):
            left.append(style)
    if left:
        findings.notes.append(f"not carried over: {', '.join(sorted(file.name for file in left))}")
