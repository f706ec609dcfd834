"""NUREG-0800, section 3.5.1.6, as given by Lin, "Analysis of Frequency of Aircraft Impact from Overflights"."""

from typing import ClassVar

import numpy as np

from geocrash._models.airways import Airway, AirwayModel
from geocrash._models.initiation import Initiation
from geocrash._models.terms import FieldDisplay, Term
from geocrash._problem.sources import Source


class Nureg(AirwayModel):
    """F = N λ A / (w + 2 d), with d = 0 inside the airway."""

    name: ClassVar = "nureg"
    summary: ClassVar = (
        "The airway is taken as straight, and its crashes are spread evenly over its width plus twice the distance to "
        "the site."
    )
    equation: ClassVar = "NUREG-0800 airway formula (Lin Eq. 1 and 3, Ragan Eq. 6)"
    screen: ClassVar = "airway"

    def terms(self, source: Source, flights: Initiation, airway: Airway) -> list[Term]:
        formula = "1 / ({w} + 2 × {d})" if airway.at_location >= 0 else "1 / {w}"
        field = airway.field(lambda distance: 1 / (airway.width + 2 * np.maximum(distance, 0)))
        return [
            flights.term(
                field,
                FieldDisplay("f", "even spread across the airway and out to the site", "/mi", formula, airway.given),
            )
        ]
