"""Aircraft classes: BSC's seven, a helicopter's size, and what a site changes or adds."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from geocrash._errors import InputError, cut, suggest
from geocrash._keys.aircraft import AircraftSpec, CrashRateSpec
from geocrash._keys.validation import dotted
from geocrash._notes import Notes
from geocrash._units import base_size

# Bechtel SAIC Company, "Frequency Analysis of Aircraft Hazards for License Application" (2007).
CLASS_KEYS = ("wingspan", "cot_impact_angle", "skid", "decay", "crash_rate")
_BSC = {
    "small_military": ("78 ft", 8.4, "246 ft", "1 /mi", "2.74e-8 /mi"),
    "large_military": ("223 ft", 7.4, "780 ft", "1 /mi", "1.9e-9 /mi"),
    "ga_piston": ("50 ft", 8.2, "60 ft", "2 /mi", "2.233e-7 /mi"),
    "ga_turboprop": ("73 ft", 8.2, "60 ft", "2 /mi", "3.557e-8 /mi"),
    "ga_turbojet": ("50 ft", 8.2, "60 ft", "2 /mi", "3.067e-9 /mi"),
    "air_taxi": ("59 ft", 10.2, "1440 ft", "1.6 /mi", "3.25e-8 /mi"),
    "air_carrier": ("98 ft", 10.2, "1440 ft", "1.6 /mi", "3.094e-10 /mi"),
}
_ORIGINS = {"decay": "BSC 4.3.1.2, after Solomon", "crash_rate": "BSC Attachment V.2"}
# It has no published rate per distance and no decay, so it serves only models that bring their own.
_HELICOPTER = {"wingspan": "50 ft", "cot_impact_angle": 0.58, "skid": "0 ft"}
_DEFAULTS = {name: dict(zip(CLASS_KEYS, row, strict=True)) for name, row in _BSC.items()} | {"helicopter": _HELICOPTER}


def origin_of(key: str, name: str = "") -> str:
    return "DOE-STD-3014-96, Appendix B's sample problem" if name == "helicopter" else _ORIGINS.get(key, "BSC Table 13")


def default_values(name: str) -> dict[str, Any]:
    return dict(_DEFAULTS.get(name, {}))


@cache
def _default_spec(name: str) -> AircraftSpec:
    return AircraftSpec.model_validate(default_values(name))


def is_default_rate(rate: CrashRateSpec) -> bool:
    """Whether it is one of BSC's, as a class takes it when the site file gives none."""
    return any(rate is _default_spec(name).crash_rate for name in _BSC)


@dataclass(frozen=True)
class Fleet:
    """Looks up a class's properties, and notes each default that is actually used."""

    own: dict[str, AircraftSpec]
    notes: Notes

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*_BSC, *self.own, *_DEFAULTS]))

    def check(self, name: str, place: str) -> None:
        if name not in self.names:
            remedy = f"{suggest(name, self.names)} Or define it under [{dotted(('aircraft', cut(name)))}]."
            raise InputError(f"unknown aircraft class '{cut(name)}'", remedy, place=place)

    def check_definitions(self) -> None:
        for name, spec in self.own.items():
            place = dotted(("aircraft", name))
            if spec.like is not None:
                self.check(spec.like, f"{place}.like")
                if spec.like in self.own and self.own[spec.like].like is not None:
                    raise InputError(f"'{spec.like}' is itself like another class", "Name that one.", place=place)
            elif name not in _DEFAULTS and len(spec.given("wingspan", "cot_impact_angle", "skid")) < 3:
                raise InputError(
                    f"the new class '{name}' needs wingspan, cot_impact_angle and skid, or 'like'",
                    f"Add them, unless the name is misspelt. {suggest(name, _DEFAULTS)}",
                    place=place,
                )

    def optional(self, name: str, key: str) -> Any:
        spec = self.own.get(name)
        if spec is not None and getattr(spec, key) is not None:
            return getattr(spec, key)
        if spec is not None and spec.like is not None:
            return self.optional(spec.like, key)
        if key not in default_values(name):
            return None
        written = default_values(name)[key]
        self.notes.default(dotted(("aircraft", name, key)), str(written), origin_of(key, name))
        return getattr(_default_spec(name), key)

    def has(self, name: str, key: str) -> bool:
        return Fleet(self.own, Notes()).optional(name, key) is not None

    def _required(self, name: str, key: str) -> Any:
        value = self.optional(name, key)
        if value is None:
            raise InputError(f"the class '{name}' has no {key}", f"Add {dotted(('aircraft', name, key))}.")
        return value

    def value(self, name: str, key: str) -> float:
        return float(self._required(name, key))

    def _own_keys(self, name: str) -> list[str]:
        """Which of its rates and its speed a class states itself, if it is like another."""
        spec = self.own.get(name)
        return [] if spec is None or spec.like is None else spec.given("crash_rate", "hourly_crash_rate", "speed")

    def crash_rate(self, name: str) -> CrashRateSpec:
        """Per distance flown. A class's own hourly rate beats a rate that it would take through `like`."""
        own = self._own_keys(name)
        if "hourly_crash_rate" in own and "crash_rate" not in own:
            if (speed := self.speed(name)) is not None:
                return CrashRateSpec.model_construct(value=self.value(name, "hourly_crash_rate") / speed)
            self.notes.warn(
                f"The class '{name}' takes its crash rate per distance from '{self.own[name].like}', since its own "
                f"hourly_crash_rate cannot be used without a speed. Add {dotted(('aircraft', name, 'speed'))}."
            )
        rate: CrashRateSpec = self._required(name, "crash_rate")
        return rate

    def hourly_crash_rate(self, name: str, measured_speed: float | None = None) -> float | None:
        """None if the rate per distance and a speed are to serve, as they do where a class has either of its own."""
        own = self._own_keys(name)
        is_per_distance = own and "hourly_crash_rate" not in own and self.has(name, "crash_rate")
        if is_per_distance and self.speed(name, measured_speed) is not None:
            if own == ["speed"] and self.has(name, "hourly_crash_rate"):
                self.notes.warn(
                    f"The class '{name}' has its own speed, so its hours take the crash rate per distance at that "
                    f"speed, and not the hourly_crash_rate of '{self.own[name].like}'. State that one if you mean it."
                )
            return None
        hourly: float | None = self.optional(name, "hourly_crash_rate")
        if hourly is not None and own == ["crash_rate"]:
            self.notes.warn(
                f"The class '{name}' takes its hourly crash rate from '{self.own[name].like}', since its own "
                f"crash_rate cannot be used without a speed. Add {dotted(('aircraft', name, 'speed'))}."
            )
        return hourly

    def speed(self, name: str, measured: float | None = None) -> float | None:
        """As stated, or else as measured. Failing both, the speed at which the two rates of its `like` agree."""
        stated: float | None = self.optional(name, "speed")
        if stated is not None or measured is not None or not self._own_keys(name):
            return stated or measured
        like = self.own[name].like or ""
        if not (self.has(like, "hourly_crash_rate") and self.has(like, "crash_rate")):
            return None
        hourly, per_metre = self.value(like, "hourly_crash_rate"), self.crash_rate(like).per_metre
        if not (hourly and per_metre):
            return None
        knots = hourly / per_metre / base_size("kt")
        self.notes.warn(
            f"The class '{name}' needs a speed to use its own crash rate, and takes the one at which the two rates of "
            f"'{like}' agree: {knots:,.0f} kt. Add {dotted(('aircraft', name, 'speed'))}."
        )
        return hourly / per_metre
