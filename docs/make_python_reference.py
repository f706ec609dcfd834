"""Writes python.md from the public docstrings. Run it after changing one: python docs/make_python_reference.py"""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from numpydoc.docscrape import NumpyDocString

import geocrash

GROUPS = {
    "Without a site": "nearby reach effective_area aircraft read_airspace",
    "Assessing a site": "load_site Site assess Result crash_density",
    "Studies and checks": "compare solve uncertainty crosscheck rank verify",
    "Surfaces and reports": "surface Surface report",
    "Recorded tracks": "read_tracks closest_approach approaches count_crossings summarise",
    "Errors and warnings": "InputError GeocrashWarning",
}
INTRODUCTION = """# Python reference

This page is made from the docstrings, which `help(geocrash.reach)` also shows. Every example on it runs as a test.
The [glossary](glossary.md) defines the terms, and the [notebooks](../notebooks) show whole tasks.

Give each quantity as text with its unit, such as `"10 mi"`. Results are in metres and years. A function that takes a
GeoDataFrame accepts any coordinate reference system (CRS), and returns its result on the same index.
"""


def markdown(lines: list[str]) -> str:
    """Examples and equations become fenced blocks."""
    text = "\n".join(lines).replace("``", "`") + "\n"
    text = re.sub(r"::\n\n    (.*)\n", r":\n\n```text\n\1\n```\n", text)
    return re.sub(r"(?m)^>>> .*\n(?:.+\n)*", r"```pycon\n\g<0>```\n", text).strip()


def item(label: str, lines: list[str]) -> str:
    return f"- {label}: " + re.sub(r"\n(?=.)", "\n  ", markdown(lines))


def call(name: str, function: Any) -> str:
    signature = inspect.signature(function)
    plain = [each.replace(annotation=each.empty) for each in signature.parameters.values() if each.name != "self"]
    return f"```text\n{name}{signature.replace(parameters=plain, return_annotation=signature.empty)}\n```"


def described(name: str, public: Any, level: str) -> Iterator[str]:
    sections = NumpyDocString(inspect.getdoc(public))
    yield f"{level} {name}"
    if inspect.isfunction(public):
        yield call(name if "." in name else f"geocrash.{name}", public)
    yield from (markdown(sections[key]) for key in ("Summary", "Extended Summary") if sections[key])
    for title in ("Parameters", "Returns", "Raises"):
        if sections[title]:
            labels = (
                (f"`{each.name}` ({each.type})" if each.name else each.type, each.desc) for each in sections[title]
            )
            yield f"**{title}**\n\n" + "\n".join(item(label.removesuffix(" ()"), lines) for label, lines in labels)
    members = {key: each for key, each in vars(public).items() if inspect.isclass(public) and not key.startswith("_")}
    if attributes := {key: each for key, each in members.items() if isinstance(each, property)}:
        texts = ((key, " ".join((inspect.getdoc(each) or "").split())) for key, each in attributes.items())
        yield "**Attributes**\n\n" + "\n".join(item(f"`{key}`", [text]) for key, text in texts)
    for title in ("Notes", "References", "Examples"):
        if sections[title]:
            yield f"**{title}**\n\n{markdown(sections[title])}"
    for key in (key for key in members if key not in attributes):
        yield from described(f"{name}.{key}", members[key], "####")


def reference() -> str:
    rows = (
        f"| [`{name}`](#{name.lower()}{'-1' if name.lower() != name and name.lower() in names.split() else ''}) "
        f"| {markdown(NumpyDocString(inspect.getdoc(getattr(geocrash, name)))['Summary'])} |"
        for names in GROUPS.values()
        for name in names.split()
    )
    parts = [INTRODUCTION.strip(), "\n".join(["| Name | What it gives |", "|---|---|", *rows])]
    for title, names in GROUPS.items():
        parts.append(f"## {title}")
        parts += (part for name in names.split() for part in described(name, getattr(geocrash, name), "###"))
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("python.md").write_text(reference(), encoding="utf-8", newline="\n")
