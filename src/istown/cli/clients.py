"""istown export, istown env and istown qgis-plugin."""

import os
import sys
from pathlib import Path

from istown.clients import export
from istown.clients.plugin import plugin_zip
from istown.clients.register import settings
from istown.errors import IstownError
from istown.output import staged
from istown.portable.advice import setting


def run_export(
    system: str | None, every: bool, format: export.ExportFormat, output: str | None
) -> None:
    """Print or write the definition of one system, or of every town system."""
    texts = export.export_all(format) if every else {"": export.export(system or "", format)}
    if every and len(export.town_systems(format)) < len(export.town_systems()):
        print(f"istown: left out: the :map systems, which {format} cannot hold", file=sys.stderr)
    if format == "proj":
        print("istown: a PROJ string has no datum; prefer wkt if you use ISN2016", file=sys.stderr)
    if output is None:
        sys.stdout.buffer.write(_joined(texts, format).encode())
        return
    if len(texts) > 1:
        Path(output).mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        with staged(Path(output, name) if len(texts) > 1 else Path(output)) as path:
            path.write_bytes(text.encode() + b"\n")


def _joined(texts: dict[str, str], format: str) -> str:
    """Return one or more definitions as one text, for standard output."""
    if len(texts) == 1:
        return "".join(texts.values()) + "\n"
    if format == "projjson":
        return "[\n" + ",\n".join(texts.values()) + "\n]\n"
    return "".join(f"# {Path(name).stem}\n{text}\n" for name, text in texts.items())


def run_env(shell: str | None) -> None:
    """Print the shell commands that let other programs find the town grids."""
    in_powershell = shell == "powershell" if shell else os.name == "nt"
    for name, value in settings().items():
        print(setting(name, value, in_powershell))


def run_qgis_plugin(output: str) -> None:
    """Write the ZIP file of the QGIS plugin, and say how to install it."""
    if not output.lower().endswith(".zip"):
        raise IstownError(f"QGIS installs only a file whose name ends in .zip, not {output}")
    with staged(Path(output)) as path:
        path.write_bytes(plugin_zip())
    how = "In QGIS: Plugins > Manage and Install Plugins > Install from ZIP."
    print(f"Wrote {output}. {how}", file=sys.stderr)
