"""The places that a map draws besides the sources: the site file's layers and named shapes."""

from pathlib import PurePath
from typing import NamedTuple

from geocrash._errors import InputError
from geocrash._keys.data import ShapeSpec
from geocrash._keys.options import Kind
from geocrash._keys.validation import dotted
from geocrash._notes import HOW_READ, Notes, remark
from geocrash._problem.places import Place
from geocrash._site.loading import Inputs
from geocrash._site.places import MARGIN, Need, find_place
from geocrash._site.reader import SiteReader

_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")


class Backdrop(NamedTuple):
    layers: dict[str, Place]
    shapes: dict[str, Place]
    notes: Notes  # kept apart from the assessment's


def read_backdrop(inputs: Inputs, radius: float) -> Backdrop:
    """For a map out to this distance. A faulty feature is left out with a warning, unless the site is inside it."""
    reader, need = SiteReader(inputs), Need(0.0, radius + MARGIN)

    def kind_of_layer(spec: ShapeSpec, key: str) -> Kind:
        """A table with a name of its own on every row lists places, not the corners of one shape."""
        if not isinstance(spec.file, str) or PurePath(spec.file).suffix.lower() not in _TABLES:
            return "any"
        try:
            rows = find_place(SiteReader(inputs), spec, key, kind="point").features
        except InputError:
            return "any"
        is_path = {"route", "airway", "waypoint", "corner", "vertex"} & set(rows)
        return "point" if rows["name"].notna().all() and rows["name"].is_unique and not is_path else "any"

    layers, shapes = {}, {}
    for name, spec in inputs.spec.layers.items():
        key = dotted(("layers", name))
        layers[name] = find_place(reader, spec, key, need, kind_of_layer(spec, key))
    for name, spec in inputs.spec.shapes.items():
        uses = inputs.spec.uses_of(name)  # The same corners can make an area or a line.
        shapes[name] = find_place(reader, spec, dotted(("shapes", name)), need, uses[0].kind if uses else "any")
    reader.notes.warnings = [remark(each, HOW_READ) for each in reader.notes.warnings]  # They concern a picture.
    return Backdrop(layers, shapes, reader.notes)
