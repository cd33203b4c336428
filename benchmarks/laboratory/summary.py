"""The table and the picture of docs/theory/trust.md, from the rows that earlier runs have stored."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.laboratory.family import read_rows, variation
from benchmarks.study import Options, Row

_STRENGTHS = {
    "bending": "Beams in bending",
    "slender": "Slender beams without stirrups",
    "stirrups": "Beams with stirrups",
    "deep": "Deep beams",
    "walls": "Walls",
    "shell-punching": "Punching in shells",
    "punching": "Punching in solids",
    "axisymmetric": "Punching in axisymmetry",
}
_DEFLECTIONS = {"deflection": "At loading", "long-term": "Long term"}
_METHODS = {"model": ("This program", "#1d5fa8", -0.19), "ec2": ("EC2", "#d9730d", 0.19)}

Ratios = dict[str, dict[str, np.ndarray]]  # test over prediction, by title and method


def run(options: Options) -> list[Row]:
    strengths, deflections = (_read(titles, options) for titles in (_STRENGTHS, _DEFLECTIONS))
    if not strengths and not deflections:
        raise SystemExit(f"{options.out} holds no laboratory-FAMILY.csv. Run the families first.")
    figure = Figure(figsize=(8.5, 7), layout="constrained")
    heights = [len(strengths) + 0.2, len(deflections) + 0.2]
    top, bottom = figure.subplots(2, sharex=True, height_ratios=heights)
    _draw(top, strengths, "Failure load", unsafe=(0.25, 1))
    _draw(bottom, deflections, "Deflection", unsafe=(1, 4))
    bottom.set_xlabel("Test / prediction. Each dot is a test, and each bar a mean. The grey side is unsafe.")
    handles = (top if strengths else bottom).collections[:2]
    labels = [label for label, *_ in _METHODS.values()]
    figure.legend(handles, labels, loc="outside upper right", ncols=2, frameon=False, markerscale=2)
    options.save(figure, "trust")
    return list(_rows(strengths | deflections))


def _read(titles: dict[str, str], options: Options) -> Ratios:
    found = {}
    for name, title in titles.items():
        if (path := options.out / f"laboratory-{name}.csv").exists():
            rows = read_rows(path)
            found[title] = {key: np.array([row["test"] / row[key] for row in rows]) for key in _METHODS}
    return found


def _rows(families: Ratios) -> Iterator[Row]:
    for title, ratios in families.items():
        yield Row(f"{title}: tests", len(ratios["model"]))
        yield Row(f"{title}: without a result", np.isnan(ratios["model"]).sum(), limits=(0, 0))
        for key, ratio in ratios.items():
            yield Row(f"{title}: test / {key}, mean", np.nanmean(ratio))
            yield Row(f"{title}: test / {key}, CoV", variation(ratio))
            yield Row(f"{title}: test / {key}, least", np.nanmin(ratio))
            yield Row(f"{title}: test / {key}, largest", np.nanmax(ratio))


def _draw(axes: Axes, families: Ratios, title: str, unsafe: tuple[float, float]) -> None:
    jitter = np.random.default_rng(0)
    for row, ratios in enumerate(families.values()):
        for key, (_, colour, offset) in _METHODS.items():
            ratio, level = ratios[key], row + offset
            heights = level + jitter.uniform(-0.1, 0.1, len(ratio))
            axes.scatter(ratio, heights, s=11, color=colour, alpha=0.6, linewidths=0)
            axes.plot([np.nanmean(ratio)] * 2, [level - 0.15, level + 0.15], color="black", linewidth=2)
        axes.axhline(row + 0.5, color="0.8", linewidth=0.5)
    axes.axvspan(*unsafe, color="0.93", zorder=0)
    axes.axvline(1, color="0.4", linewidth=0.8, zorder=0.5)
    axes.set_xscale("log")
    ticks = [0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()
    axes.set_yticks(range(len(families)), [f"{name} ({len(it['model'])})" for name, it in families.items()])
    axes.set_ylim(max(len(families), 1) - 0.5, -0.5)
    axes.margins(x=0.01)
    axes.set_title(title, loc="left")
