"""Warnings as a reader gets them: those of one kind together, and first those that could change the verdict."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from geocrash._notes import topic_of

Weight = Literal["verdict", "other", "reading"]
WEIGHTS: tuple[Weight, ...] = ("verdict", "other", "reading")


class Advisory(NamedTuple):
    text: str
    weight: Weight


def advisories(warnings: Iterable[str], frequencies: Mapping[str, float], threshold: float) -> list[Advisory]:
    """`frequencies` are those of the sources in the total, by name."""
    warnings = list(dict.fromkeys(warnings))
    exceeds = math.fsum(frequencies.values()) > threshold
    deciding = (_may_clear if exceeds else _may_exceed)(warnings, frequencies, threshold)

    def weight(group: Sequence[str]) -> Weight:
        if deciding.intersection(group):
            return "verdict"
        return "reading" if all(topic_of(each).effect.is_about_reading for each in group) else "other"

    found = [Advisory(_joined(group), weight(group)) for group in _groups(warnings)]
    return sorted(found, key=lambda each: WEIGHTS.index(each.weight))


def grouped(notes: Iterable[str]) -> list[str]:
    """Those of one kind as one, in the order first met."""
    return [_joined(group) for group in _groups(notes)]


def _may_exceed(warnings: Sequence[str], frequencies: Mapping[str, float], threshold: float) -> set[str]:
    """All but the smallest, which are taken on together until the next would carry the total over the threshold."""

    def raised(warning: str, now: Mapping[str, float]) -> dict[str, float]:
        topic = topic_of(warning)
        if topic.effect.times == math.inf:
            return {"": math.inf}
        return {name: own * (topic.effect.times if topic.source in (None, name) else 1) for name, own in now.items()}

    now, deciding = dict(frequencies), set[str]()
    for warning in sorted(warnings, key=lambda each: sum(raised(each, frequencies).values())):
        if sum((after := raised(warning, now)).values()) > threshold:
            deciding.add(warning)
        else:
            now = after
    return deciding


def _may_clear(warnings: Sequence[str], frequencies: Mapping[str, float], threshold: float) -> set[str]:
    """Those that say that something may be too high, unless the sources free of such doubts exceed by themselves."""
    doubts = {each: topic_of(each).source for each in warnings if topic_of(each).effect.may_be_high}
    of_site = {warning for warning, source in doubts.items() if source is None}
    if math.fsum(own for name, own in frequencies.items() if name not in doubts.values()) > threshold:
        return of_site
    return of_site | {warning for warning, source in doubts.items() if frequencies.get(source or "")}


def _body(note: str) -> str:
    """Less the name of its source."""
    source = topic_of(note).source
    return note if source is None else note[len(source) + 2 :]


def _groups(notes: Iterable[str]) -> list[list[str]]:
    groups: dict[str, list[str]] = {}
    for note in dict.fromkeys(notes):
        groups.setdefault(topic_of(note).kind or _body(note), []).append(note)
    return list(groups.values())


def _joined(group: Sequence[str]) -> str:
    topics = [topic_of(note) for note in group]
    text = _body(group[0])
    if len(set(map(_body, group))) > 1:
        details = list(dict.fromkeys(detail for topic in topics for detail in topic.details))
        text = topics[0].kind.replace("{}", ("; " if any("," in each for each in details) else ", ").join(details))
    sources = ", ".join(dict.fromkeys(topic.source for topic in topics if topic.source is not None))
    return f"{sources}: {text}" if sources else str(text)
