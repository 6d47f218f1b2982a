"""A pyproj Transformer that knows its two CRSs and its accuracy."""

from typing import Any

from pyproj import CRS, Transformer

from istown.clients.crs import crs_text
from istown.definitions.grid import Grid
from istown.systems import steps
from istown.systems.operation import Operation
from istown.systems.resolve import SystemLike
from istown.systems.system import System


def transformer(
    source: SystemLike,
    target: SystemLike,
    *,
    height_from: str | Grid | None = None,
    height_to: str | Grid | None = None,
    allow_fallback: bool = False,
) -> Transformer:
    """A plain pyproj Transformer for `pipeline`. It does not check the area of use.

    Its `source_crs` and `target_crs` have the axis order that it takes and gives. Its `accuracy`
    is in metres in the plane, or -1 if that is unknown.
    """
    operation = Operation(source, target, height_from, height_to, allow_fallback, has_z=True)
    operation.check_declared_height()
    operation.warn()
    return steps.build(_operation_wkt(operation))


def _operation_wkt(operation: Operation) -> str:
    parts = [
        _quoted(f"{operation.source.label} to {operation.target.label}"),
        f"SOURCECRS[{_crs_as_used(operation.source).to_wkt()}]",
        f"TARGETCRS[{_crs_as_used(operation.target).to_wkt()}]",
        f"METHOD[{_quoted(f'PROJ-based operation method: {operation.pipeline}')}]",
    ]
    if operation.accuracy is not None:
        parts.append(f"OPERATIONACCURACY[{operation.accuracy:.6f}]")
    return f"COORDINATEOPERATION[{','.join(parts)}]"


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _crs_as_used(system: System) -> CRS:
    """istown takes east or longitude first, whatever order a CRS declares, unless told :ne."""
    crs = CRS(crs_text(system.turned_from or system))
    is_turned = system.turned_from is not None
    return crs if _declares_north_first(crs) == is_turned else _with_axes_swapped(crs)


def _declares_north_first(crs: CRS) -> bool:
    if crs.axis_info[0].direction in ("east", "west"):
        return False
    # In a polar CRS both axes point south, so PROJ is asked what it would do.
    east_first = Transformer.from_crs(crs, crs, always_xy=True).source_crs
    return east_first is not None and east_first.axis_info[0].name != crs.axis_info[0].name


def _with_axes_swapped(crs: CRS) -> CRS:
    definition = crs.to_json_dict()
    _swap_axes(definition)
    return CRS.from_json_dict(definition)


def _swap_axes(definition: dict[str, Any]) -> None:
    """In PROJJSON. The identifier goes too, since it stands for the other order."""
    definition.pop("id", None)
    definition.pop("ids", None)
    if definition["type"] == "CompoundCRS":
        _swap_axes(definition["components"][0])
    elif definition["type"] == "BoundCRS":
        _swap_axes(definition["source_crs"])
    else:
        first, second, *height = definition["coordinate_system"]["axis"]
        definition["coordinate_system"]["axis"] = [second, first, *height]
        definition["coordinate_system"].pop("id", None)
        definition["name"] += f" ({second['name'].lower()} first)"
