"""Draw docs/axes.png."""

from pathlib import Path

from matplotlib.figure import Figure

import istown

UNIT = {"east": (1, 0), "north": (0, 1), "west": (-1, 0)}
PANELS = [
    ("isa", "the report and stdkei", ("north", "west")),
    ("isa:map", "x, y of most old maps", ("west", "north")),
    ("isa:en", "north-up CAD and GIS", ("east", "north")),
]

figure = Figure(figsize=(10, 3.1), layout="constrained")
for axes, (system, who, directions) in zip(figure.subplots(1, 3), PANELS, strict=True):
    axes.set(xlim=(-1.45, 1.45), ylim=(-0.35, 1.3), aspect="equal", title=f"{system}\n{who}")
    axes.axis("off")
    for order, direction, colour in zip(
        ("1st", "2nd"), directions, ("#d55e00", "#0072b2"), strict=True
    ):
        x, y = UNIT[direction]
        axes.annotate(
            "", (x, y), (0, 0), arrowprops={"arrowstyle": "-|>", "color": colour, "lw": 2}
        )
        axes.text(
            x * 0.8, y * 1.07 if y else -0.2, f"{order}: {direction}", color=colour, ha="center"
        )
    axes.plot(-0.7, 0.8, "ko")
    first, second = istown.transform("isa", system, 8000, 7000)
    axes.text(-0.7, 0.6, f"{first:.0f}, {second:.0f}", ha="center")
figure.savefig(Path(__file__).parents[1] / "docs/axes.png", dpi=100)
