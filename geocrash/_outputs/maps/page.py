"""A folium page that holds Leaflet, our scripts and their data, and so asks nothing of the network."""

import base64
import html
import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import folium
from branca.element import Element, Figure
from xstatic.pkg import leaflet

from geocrash._outputs.pages import TEMPLATES

# docs/third-party.md gives each provider's terms. OpenStreetMap serves only pages that name their web address.
_BASE_MAPS = {
    "Topographic (online, US only)": "USGS.USTopo",
    "Imagery (online, US only)": "USGS.USImagery",
    "Terrain (online)": "OpenTopoMap",
    "Streets (online)": "OpenStreetMap",
}
_NEEDS_ADDRESS = ("OpenStreetMap",)
_FINEST_USGS = 16  # The last zoom level that its services hold tiles for.


class _Verbatim(Element):
    """Folium would read the text as a template, and with it any braces in a user's names."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **kwargs: Any) -> str:
        return self._text


class _Content(Element):
    """Adds its script when rendered, which is after the map's own."""

    def __init__(self, script: str) -> None:
        super().__init__()
        self._script = script

    def render(self, **kwargs: Any) -> str:
        figure = self.get_root()
        assert isinstance(figure, Figure)
        figure.script.add_child(_Verbatim(self._script), name="geocrash")
        return ""


def _head(title: str) -> str:
    folder = Path(leaflet.BASE_DIR)

    def inlined(match: re.Match[str]) -> str:
        return f"url(data:image/png;base64,{base64.b64encode((folder / match[1]).read_bytes()).decode()})"

    style = re.sub(r"url\((images/[\w.-]+)\)", inlined, (folder / "leaflet.css").read_text(encoding="utf-8"))
    script = re.sub(r"//# sourceMappingURL=.*", "", (folder / "leaflet.js").read_text(encoding="utf-8"))
    return (
        f'<title>{html.escape(title)}</title><link rel="icon" href="data:,">\n<script>{script}</script>\n'
        f"<style>{style}\n{(TEMPLATES / 'map.css').read_text(encoding='utf-8')}</style>"
    )


def base_maps() -> list[dict[str, Any]]:
    tiles = [(name, provider, folium.TileLayer(provider)) for name, provider in _BASE_MAPS.items()]
    return [
        {"name": name, "url": each.tiles, "credit": each.options["attribution"]}
        | {"zoom": _FINEST_USGS if provider.startswith("USGS") else each.options["max_native_zoom"]}
        | {"needsAddress": provider in _NEEDS_ADDRESS}
        for name, provider, each in tiles
    ]


def page_html(page: folium.Map) -> str:
    return str(page.get_root().render())


def new_page(title: str, lat: float, lon: float, scripts: Sequence[str], data: Any) -> folium.Map:
    """The scripts are among the templates, and see `map` and `data`."""
    page = folium.Map([lat, lon], tiles=None, font_size="13px", zoom_snap=0.1)
    page.default_js, page.default_css, page.glyphicons_css = [], [], ""
    page._id = "geocrash"  # A random one would make every run's file differ.
    figure = page.get_root()
    assert isinstance(figure, Figure)
    figure.header.add_child(_Verbatim(_head(title)), name="geocrash")
    # With no "<" in it, no text can close the script or open a comment.
    payload = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    script = "".join((TEMPLATES / name).read_text(encoding="utf-8") for name in ("bases.js", *scripts))
    page.add_child(_Content(f"\n(function (map, data) {{\n{script}}})({page.get_name()}, {payload});\n"))
    return page
