"""The six true-shape models. Each only chooses its scatter law."""

from typing import ClassVar, Self

from pydantic import model_validator

from geocrash._errors import InputError
from geocrash._keys.data import DistancesValue, RatiosValue
from geocrash._keys.values import Length, LengthOrZero, PerLength, Positive, Share
from geocrash._models import laws
from geocrash._models.heights import Altitudes
from geocrash._models.scattering import ANY_CLASS, Scattering, TrueShape
from geocrash._models.terms import Factor
from geocrash._models.traffic.kinds import Traffic
from geocrash._problem.observations import Sample
from geocrash._problem.sources import Source


class _Ranged(TrueShape):
    """A crash range: given, or a glide ratio times the height."""

    range: Length | None = None
    glide_ratio: Positive | None = None
    altitude: Altitudes | None = None

    @model_validator(mode="after")
    def _has_one_range(self) -> Self:
        if self.require_one("range", "glide_ratio") == "range":
            self.refuse("altitude", because="with 'range'")
        return self

    def crash_range(self, height: float) -> Factor:
        return Factor("R", "crash range", self.range or (self.glide_ratio or 0) * height, "mi")


class DiskModel(_Ranged):
    name: ClassVar = "disk"
    summary: ClassVar = (
        "Crashes begin over the source's real shape, and land evenly within the crash range of where they began."
    )
    equation: ClassVar = "true shape, even within the crash range (Ragan Eq. 1, 4 and 7)"

    def scattering(self, source: Source, aircraft: str, height: float) -> Scattering:
        radius = self.crash_range(height)
        return Scattering(laws.Disk(radius.value), "1 − (r / {R})²", (radius,))


class BandModel(_Ranged):
    name: ClassVar = "band"
    summary: ClassVar = (
        "Crashes begin over the source's real shape. Beside a straight route they land evenly across the crash range."
    )
    equation: ClassVar = "true shape, even across the glide range (Kimura Eq. 4)"

    def scattering(self, source: Source, aircraft: str, height: float) -> Scattering:
        radius = self.crash_range(height)
        return Scattering(laws.Band(radius.value), "√(1 − (r / {R})²)", (radius,))


class ExponentialModel(TrueShape):
    name: ClassVar = "exponential"
    summary: ClassVar = (
        "Crashes begin over the source's real shape. Beside a straight route they thin out exponentially with the "
        "distance from it."
    )
    equation: ClassVar = "true shape, Solomon's exponential decay (BSC Eq. 2 to 4)"

    decay: PerLength | None = None

    def scattering(self, source: Source, aircraft: str, height: float) -> Scattering:
        if self.decay is None and aircraft == ANY_CLASS:
            raise InputError("the exponential law needs a decay", 'Add one, such as "decay": "1.6 /mi".', place="model")
        decay = self.decay or source.fleet.value(aircraft, "decay")
        return Scattering(laws.Exponential(decay), "{γ} × r × K₁({γ} × r)", (Factor("γ", "decay", decay, "/mi"),))


class UniformModel(_Ranged):
    name: ClassVar = "uniform"
    summary: ClassVar = (
        "Crashes begin over the source's real shape, and travel any distance up to the crash range with equal chance."
    )
    equation: ClassVar = "true shape, glide distances spread evenly (Damon)"

    min_range: LengthOrZero | None = None
    share: Share | None = None

    def scattering(self, source: Source, aircraft: str, height: float) -> Scattering:
        if self.min_range is None:
            source.default("min_range", "0 m", "geocrash: glides of any length up to the range")
        elif self.glides and source.traffic_as(Traffic).track_files:
            raise InputError("along tracks, a fixed min_range cannot go with glide_ratio", "Remove one of them.")
        if self.share is None:
            source.default("share", "1", "geocrash: every mishap glides")
        longest, shortest = self.crash_range(height), Factor("R_min", "shortest glide", self.min_range or 0.0, "mi")
        if shortest.value >= longest.value:
            raise InputError("min_range is not below the range", "Lower it.")
        share = Factor("f", "share that glides", 1.0 if self.share is None else self.share)
        law = laws.Uniform(shortest.value, longest.value, share.value)
        return Scattering(law, "{f} × min(1, ({R} − r) / ({R} − {R_min}))", (share, longest, shortest))


class EmpiricalModel(TrueShape):
    name: ClassVar = "empirical"
    summary: ClassVar = (
        "Crashes begin over the source's real shape, and travel the distances that were observed in past mishaps."
    )
    equation: ClassVar = "true shape, observed crash distances (BSC Eq. 11)"

    distances: DistancesValue

    def scattering(self, source: Source, aircraft: str, height: float) -> Scattering:
        sample = source.named(Sample, "model", "distances")
        given = (Factor("m", "observed distances", len(sample.values)),)
        return Scattering(laws.Empirical(tuple(sample.values.tolist())), "(distances above r) / {m}", given, sample)


class GlideModel(TrueShape):
    name: ClassVar = "glide"
    summary: ClassVar = (
        "Crashes begin over the source's real shape, and glide from their height at the ratios that were observed in "
        "past mishaps."
    )
    equation: ClassVar = "true shape, observed glide ratios times the height (BSC 4.3.2)"

    glide_ratios: RatiosValue
    altitude: Altitudes | None = None

    def scattering(self, source: Source, aircraft: str, height: float) -> Scattering:
        sample = source.named(Sample, "model", "glide_ratios")
        given = (Factor("h", "height above the site", height, "ft"), Factor("m", "observed ratios", len(sample.values)))
        law = laws.Empirical(tuple((sample.values * height).tolist()))
        return Scattering(law, "(glide ratios above r / {h}) / {m}", given, sample)
