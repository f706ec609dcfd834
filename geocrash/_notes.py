"""What a calculation must tell its reviewer besides the number."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from geocrash._errors import cut, shortened

_MOST_REMARKS = 50
_LONGEST_WARNING, _LONGEST_ITEM = 900, 150  # characters


class Effect(NamedTuple):
    """What the matter of a warning can do to the frequency of its source, or with no source to the total."""

    times: float  # the most that it can be too low by
    may_be_high: bool
    is_about_reading: bool = False


# Where only the size of an error is unknown, it is taken to be at most this factor. It is geocrash's own choice.
UNSTATED_FACTOR = 100.0
ANY_EFFECT = Effect(math.inf, True)
IN_PROPORTION = Effect(UNSTATED_FACTOR, True)
TOO_HIGH = Effect(1.0, True)
NO_EFFECT = Effect(1.0, False)
HOW_READ = Effect(1.0, False, True)


def too_low(times: float = UNSTATED_FACTOR) -> Effect:
    return Effect(max(times, 1.0), False)


class Topic(NamedTuple):
    """What is known of a note besides its words. A note with no topic may have any effect."""

    effect: Effect = ANY_EFFECT
    source: str | None = None  # whose name the note starts with
    kind: str = ""  # where there are several of a kind, this stands for them all, with {} for their details
    details: Sequence[str] = ()
    brief: str = ""  # of what was not assessed: a few words for the verdict


class Remark(str):
    """A note with its topic. It is text, so that it can go wherever a note does."""

    topic: Topic


def remark(
    text: str, effect: Effect = ANY_EFFECT, *, kind: str = "", details: Sequence[str] = (), brief: str = ""
) -> str:
    return _with_topic(text, Topic(effect, None, kind, tuple(details), brief))


def _with_topic(text: str, topic: Topic) -> str:
    found = Remark(text)
    found.topic = topic
    return found


def topic_of(note: str) -> Topic:
    return note.topic if isinstance(note, Remark) else Topic()


def reworded(note: str, text: str) -> str:
    return _with_topic(text, topic_of(note))


def about_source(name: str, note: str) -> str:
    return _with_topic(f"{name}: {note}", topic_of(note)._replace(source=name))


class Default(NamedTuple):
    key: str
    value: str
    origin: str


@dataclass
class Notes:
    """Collected while reading and calculating. Each entry stands once, in the order first met."""

    warnings: list[str] = field(default_factory=list)
    not_assessed: list[str] = field(default_factory=list)
    defaults: list[Default] = field(default_factory=list)
    crs_operations: list[str] = field(default_factory=list)
    files: dict[Path, str] = field(default_factory=dict)  # SHA-256 of each input

    def warn(self, message: str, effect: Effect | None = None) -> None:
        message = message if effect is None else remark(message, effect)
        self.absorb(Notes(warnings=[reworded(message, shortened(message, _LONGEST_WARNING))]))

    def warn_each(self, name: str, remarks: Sequence[str]) -> None:
        """About one file, kept few enough to be read."""
        for each in remarks[:_MOST_REMARKS]:
            self.warn(reworded(each, f"{name}: {each}"))
        if rest := remarks[_MOST_REMARKS:]:
            effect = HOW_READ if all(topic_of(each).effect == HOW_READ for each in rest) else ANY_EFFECT
            self.warn(f"{name}: {len(rest):,} more such warnings are not listed.", effect)

    def left_out(self, message: str, brief: str) -> None:
        """`brief` names it in a few words, as in "dropped objects"."""
        self.absorb(
            Notes(
                not_assessed=[
                    _with_topic(shortened(message, _LONGEST_WARNING), topic_of(message)._replace(brief=brief))
                ]
            )
        )

    def default(self, key: str, value: str, origin: str) -> None:
        self.absorb(Notes(defaults=[Default(key, value, origin)]))

    def absorb(self, other: "Notes") -> None:
        self.warnings = list(dict.fromkeys(self.warnings + other.warnings))
        self.not_assessed = list(dict.fromkeys(self.not_assessed + other.not_assessed))
        self.defaults = list(dict.fromkeys(self.defaults + other.defaults))
        self.crs_operations = list(dict.fromkeys(self.crs_operations + other.crs_operations))
        self.files.update(other.files)


def listed(items: Sequence[str], most: int, separator: str = ", ") -> str:
    more = len(items) - most
    shown = (cut(item, _LONGEST_ITEM) for item in items[:most])
    return separator.join(shown) + (f" and {more:,} more" if more > 0 else "")


def count_text(count: int, noun: str) -> str:
    """1 flight, or 1,200 flights."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
