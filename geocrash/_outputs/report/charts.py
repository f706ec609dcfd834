"""The report's charts."""

import io
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib import font_manager, style, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geocrash._assess.assessment import Assessment, SourceResult
from geocrash._outputs.maps.styles import INK
from geocrash._outputs.measures import number_text
from geocrash._outputs.report.content import Chart
from geocrash._outputs.text import one_line, told_apart
from geocrash._outputs.wording import frequency_text, percent_text
from geocrash._studies.uncertainty import Uncertainty
from geocrash._units import base_size

WIDTH = 7.0  # inches
_BELOW, _ABOVE = "#2f74b5", "#c2571a"
_MOST_BARS = 24
_STYLE = {
    "font.size": 8.5,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.color": INK,
    "text.parse_math": False,  # A user's "$" stays a dollar sign.
    "svg.fonttype": "none",  # The browser draws the text, and so has every script's letters.
    "svg.hashsalt": "geocrash",  # In place of random ids.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "hatch.linewidth": 0.0,
    "axes.axisbelow": True,
    "grid.color": "#e3e6eb",
}


@cache
def _fonts() -> list[str]:
    """A PNG has only the letters of installed fonts, so others stand behind the first for other scripts."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    others = ("Microsoft YaHei", "Malgun Gothic", "Nirmala UI", "Noto Sans CJK SC", "Arial Unicode MS")
    return ["sans-serif", *(name for name in others if name in installed)]


def picture(draw: Callable[[Figure], object], height: float) -> Chart:
    """The user's own matplotlib settings neither matter nor change."""
    svg, png = io.BytesIO(), io.BytesIO()
    with style.context(["default", _STYLE, {"font.family": _fonts()}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((WIDTH, height), layout="constrained")
        draw(figure)
        if figure.get_layout_engine() is not None:
            figure.draw_without_rendering()
            figure.set_layout_engine(None)
        figure.savefig(png, format="png", dpi=170, metadata={"Software": None})
        figure.savefig(svg, format="svg", dpi=130, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return Chart(svg.getvalue(), png.getvalue())


def short(text: str, most: int = 44) -> str:
    text = one_line(text)
    return text if len(text) <= most else f"{text[: most - 1]}…"


def _frequency_axis(axes: Axes, values: Sequence[float], threshold: float) -> float:
    """Logarithmic, with the threshold marked. Gives its left end."""
    shown = [value for value in (*values, threshold) if value > 0]
    high = math.log10(max(shown)) + 0.3
    low = math.floor(max(math.log10(min(shown)) - 0.1, high - 6))
    axes.set_xscale("log")
    axes.set_xlim(10.0**low, 10.0 ** max(high, low + 1))
    axes.xaxis.set_major_formatter(ticker.FuncFormatter(lambda value, _: f"1e{round(math.log10(value))}"))
    axes.xaxis.set_minor_formatter(ticker.NullFormatter())
    axes.set_xlabel("Impacts a year")
    axes.grid(axis="x")
    axes.axvline(threshold, color="black", linewidth=1.3, zorder=1)
    axes.text(
        threshold,
        1.01,
        f"threshold {number_text(threshold, 3)}",
        transform=axes.get_xaxis_transform(),
        ha="center",
        va="bottom",
    )
    return float(10.0**low)


def _dots(rows: Sequence[tuple[str, float, bool]], threshold: float, own: Mapping[int, float]) -> Chart:
    """Dots, since the length of a bar means nothing on a logarithmic scale. `own` has thresholds by row."""

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        left = _frequency_axis(axes, [*(value for _, value, _ in rows), *own.values()], threshold)
        for number, (_, value, is_over) in enumerate(rows):
            at, colour = max(value, left), _ABOVE if is_over else _BELOW
            axes.plot([left, at], [number] * 2, color="#b9c0ca", linewidth=0.7)
            axes.plot(at, number, "<" if value < left else "D" if is_over else "o", color=colour, clip_on=False)
        for number, value in own.items():
            axes.plot([max(value, left)] * 2, [number - 0.4, number + 0.4], color="black", linewidth=1.3, zorder=1)
        axes.set_yticks(range(len(rows)), [name for name, _, _ in rows])
        values = axes.secondary_yaxis("right")
        values.set_yticks(range(len(rows)), [frequency_text(value) for _, value, _ in rows])
        values.tick_params(length=0)
        values.spines[:].set_visible(False)
        axes.set_ylim(len(rows) - 0.4, -0.6)

    return picture(draw, 0.8 + (0.3 if own else 0.2) * len(rows))


def sources_chart(assessment: Assessment) -> Chart:
    """Those that give under a ten-thousandth of the total share a row, or they would stretch the scale."""
    ranked = assessment.by_share
    own = [each for each in ranked[:_MOST_BARS] if each.frequency >= 1e-4 * assessment.frequency]
    own = ranked if len(ranked) == len(own) + 1 else own
    values = [(assessment.marked("Total"), assessment.frequency)]
    values += zip(told_apart([each.name for each in own], 44), (each.frequency for each in own), strict=True)
    if rest := ranked[len(own) :]:
        values.append((f"{len(rest)} others", sum(each.frequency for each in rest)))
    return _dots([(name, value, value > assessment.threshold) for name, value in values], assessment.threshold, {})


def cases_chart(cases: Sequence[Assessment], main: Assessment) -> Chart:
    own = {number: each.threshold for number, each in enumerate(cases) if not each.has_threshold_of(main)}
    names = [each.marked(name) for each, name in zip(cases, told_apart([each.case for each in cases], 36), strict=True)]
    for number, threshold in own.items():
        names[number] += f"\n(own threshold {number_text(threshold, 3)})"
    rows = [(name, each.frequency, each.exceeds_threshold) for name, each in zip(names, cases, strict=True)]
    return _dots(rows, main.threshold, own)


def uncertainty_chart(uncertainty: Uncertainty) -> Chart:
    """Over the draws' own range. The threshold is marked if it is near them, and else named."""
    draws, found, threshold = uncertainty.total, uncertainty.statistics(), uncertainty.assessment.threshold
    low, high = np.quantile(draws, [0.001, 0.999]).tolist()
    low, high = (low, high) if high > low * (1 + 1e-9) else (float(draws.min()), float(draws.max()))
    is_wide = high > 30 * low > 0
    scale: Any = np.log if is_wide else np.asarray
    is_near = abs(scale(threshold) - (scale(low) + scale(high)) / 2) <= scale(high) - scale(low)

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        edges = (np.geomspace if is_wide else np.linspace)(low, high, 51)
        axes.set_xscale("log" if is_wide else "linear")
        axes.stairs(100 * np.histogram(draws, edges)[0] / len(draws), edges, fill=True, color=_BELOW, alpha=0.75)
        axes.axvspan(found["p05"], found["p95"], color=_BELOW, alpha=0.12, lw=0, label="5th to 95th percentile")
        axes.axvline(found["point_estimate"], color=INK, linestyle="--", linewidth=1, label="as assessed")
        label = f"threshold {number_text(threshold, 3)}"
        if is_near:
            axes.axvline(threshold, color=_ABOVE, linewidth=1.6, label=label)
        else:
            axes.plot([], [], " ", label=f"{label}, off the scale to the {'right' if threshold > high else 'left'}")
        digits = min(max(2 - math.floor(math.log10((high - low) / high)), 3), 8)
        axes.xaxis.set_major_formatter(ticker.FuncFormatter(lambda value, _: number_text(value, digits)))
        axes.xaxis.set_minor_formatter(ticker.NullFormatter())
        wholly = f"; {percent_text(found['fixed_share'])} of the total has none drawn" if found["fixed_share"] else ""
        axes.set(xlabel=f"Impacts a year. Inputs that were not drawn are held fixed{wholly}", ylabel="Draws, %")
        figure.legend(frameon=False, loc="outside upper center", ncols=3)

    return picture(draw, 2.5)


def approaches_chart(result: SourceResult, within: float) -> Chart | None:
    """None if the source has no flight within this distance."""
    if result.flights is None or result.flights.summary is not None or not len(result.flights.tracks):
        return None
    scene, tracks = result.source.scene, result.flights.tracks
    unit = scene.display_unit
    distances = result.approaches["distance_m"]
    if not (distances <= within).any():
        return None

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        edges = np.array(ticker.MaxNLocator(40, steps=[1, 2, 5, 10]).tick_values(0, within / base_size(unit)))
        edges = edges[edges * base_size(unit) <= within * (1 + 1e-9)]
        axes.hist(distances / base_size(unit), edges.tolist(), color=_BELOW, edgecolor="white", linewidth=0.5)
        axes.set_xlim(0, edges[-1])
        axes.set_xlabel(f"Closest approach to the location, {unit}")
        axes.set_ylabel("Synthetic flights" if tracks.synthetic else "Flights seen")
        axes.yaxis.set_major_locator(ticker.MaxNLocator(integer=True))
        axes.grid(axis="y")

    return picture(draw, 2.3)
