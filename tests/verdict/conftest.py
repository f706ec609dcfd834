from dataclasses import dataclass, field

import pytest
from airfields import Aviation

from geocrash._site.reader import SiteReader


@dataclass
class Nearby(Aviation):
    routes: list = field(default_factory=list)
    areas: list = field(default_factory=list)
    is_home: bool = True

    def is_american(self, frame):
        return self.is_home

    def routes_near(self, kind, *_):
        return [each for each in self.routes if each.kind == kind]

    def route(self, identifier, frame):
        return next(each for each in self.routes if each.id == identifier)

    def airspace_near(self, *_):
        return self.areas

    def airspace(self, identifier, frame):
        return [each for each in self.areas if each.id == identifier]


@pytest.fixture
def data(monkeypatch):
    """Synthetic aviation data, which every site takes for its own."""
    found = Nearby([])
    monkeypatch.setattr(SiteReader, "aviation", lambda _: found)
    return found
