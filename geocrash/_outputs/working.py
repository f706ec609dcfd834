"""Each equation with its numbers put in, so that a checker's own product gives the printed result."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from geocrash._assess.assessment import SourceResult, TermResult
from geocrash._models.initiation import NO_REDUCTION
from geocrash._models.terms import Factor, FieldDisplay
from geocrash._outputs.measures import number_text, quantity_text
from geocrash._outputs.wording import class_text
from geocrash._problem.facility import Facility
from geocrash._problem.scene import Scene

AREA_EQUATION = "A = L × W × (1 + 2 × G / D) + (G + D) × H × cot φ + (G + D) × S"


class Line(NamedTuple):
    """One term of a source. The product of `numbers` is `frequency`."""

    label: str
    numbers: str
    frequency: str
    spatial: str  # how the factor that depends on position comes about
    per_year: float


class Equation(NamedTuple):
    """The terms that share one form."""

    symbols: str
    spatial: str
    meanings: list[tuple[str, str]]
    lines: list[Line]


def equations(result: SourceResult) -> list[Equation]:
    scene, found = result.source.scene, dict[tuple[object, ...], Equation]()
    for each in result.terms:
        factors, display = _factors(each), each.term.display
        symbols = f"F = {_product(factors, _symbol)}"
        formula = display.formula and f"{display.symbol} = {_filled(display, _symbol)}"
        meanings = [(factor.symbol, factor.meaning) for factor in (*factors, *display.given) if factor.meaning]
        line = Line(
            ", ".join(filter(None, (class_text(each.term.aircraft), each.term.label))),
            _product(factors, lambda factor: _number(scene, factor, 5)),
            f"{number_text(each.frequency)} /yr",
            _field_working(scene, each),
            each.frequency,
        )
        # A symbol may mean one thing for take-offs and another for landings.
        form = Equation(symbols, formula, list(dict.fromkeys(meanings)), [])
        found.setdefault((symbols, formula, *form.meanings), form).lines.append(line)
    return list(found.values())


def _factors(each: TermResult) -> list[Factor]:
    display = each.term.display
    field = [] if display == NO_REDUCTION else [Factor(display.symbol, display.meaning, each.field_mean, display.unit)]
    return [*each.term.factors, *field, Factor("A", "effective area", each.area, "mi2")]


def _symbol(factor: Factor) -> str:
    return f"({factor.symbol})" if re.search(r"[ /]|^\d.", factor.symbol) else factor.symbol


def _number(scene: Scene, factor: Factor, digits: int = 4) -> str:
    text = quantity_text(scene, factor.value, factor.unit, digits)
    return f"({text})" if factor.unit or factor.value < 0 else text


def _product(factors: Sequence[Factor], shown: Callable[[Factor], str]) -> str:
    text = " ".join(f"{'×' if factor.power > 0 else '÷'} {shown(factor)}" for factor in factors)
    return text.removeprefix("× ") if text.startswith("×") else f"1 {text}"


def _filled(display: FieldDisplay, shown: Callable[[Factor], str]) -> str:
    given = {factor.symbol: factor for factor in display.given}
    return re.sub(r"\{([^{}]+)\}", lambda match: shown(given[match[1]]), display.formula)


def _field_working(scene: Scene, each: TermResult) -> str:
    display = each.term.display
    if display == NO_REDUCTION:
        return ""
    here, mean = (quantity_text(scene, value, display.unit, 5) for value in (each.field_at_location, each.field_mean))
    unused = (factor for factor in display.given if f"{{{factor.symbol}}}" not in display.formula)
    given = [f"{factor.symbol} = {quantity_text(scene, factor.value, factor.unit)}" for factor in unused]
    steps = [_filled(display, lambda factor: _number(scene, factor)), *given]
    if here == mean and not display.given:
        return ""  # It would only repeat the formula and the factor.
    value = here if here == mean else f"{here} at the location, and {mean} as the mean over the site"
    return (
        f"{display.symbol}: {'; '.join(filter(None, steps))} → {value}" if any(steps) else f"{display.symbol} = {value}"
    )


def area_lines(facility: Facility, aircraft: str) -> Iterator[tuple[str, str, str]]:
    """For each structure: its name, its working in feet or metres, and its effective area."""
    scene, frame = facility.scene, facility.airframe(aircraft)

    def bare(value: float, unit: str = "ft") -> str:
        return quantity_text(scene, value, unit, 5).split()[0]

    for structure, parts, area in facility.itemised(aircraft):
        length, width, height = map(bare, (structure.length, structure.width, structure.height))
        span, diagonal = bare(frame.wingspan), bare(structure.diagonal)
        working = (
            f"{length} × {width} × (1 + 2 × {span} / {diagonal}) + ({span} + {diagonal}) × {height} × "
            f"{frame.cot_impact_angle:g} + ({span} + {diagonal}) × {bare(frame.skid)}"
        )
        times = "".join(f" × {value:g}" for value in (structure.count, structure.in_use) if value != 1)
        if scene.is_swept:
            working = f"swept over all headings; DOE's box would give {quantity_text(scene, sum(parts), 'ft2')} for one"
        elif times:
            working = f"[{working}]{times}"
        yield structure.name, working, quantity_text(scene, area, "ft2", 5)
