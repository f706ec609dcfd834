"""Using a map in Chromium."""

import itertools

import shapely


def click_at(page, lat, lon):
    x, y = page.evaluate(
        """(position) => {
            const map = map_geocrash.closePopup().panTo(position, { animate: false });
            const point = map.latLngToContainerPoint(position), box = map.getContainer().getBoundingClientRect();
            return [box.left + point.x, box.top + point.y];
        }""",
        [lat, lon],
    )
    page.wait_for_function("() => !document.querySelector('.gc-popup')")
    page.mouse.click(x, y)
    return page.locator(".gc-popup")


def labels_shown(page):
    """Each label's text, its box on the screen, and the longitude and latitude of its middle."""
    found = page.evaluate(
        """() => [...document.querySelectorAll(".gc-label")].filter((node) => node.style.visibility === "visible")
            .map((node) => {
                const { left, top, right, bottom } = node.getBoundingClientRect();
                const middle = { clientX: (left + right) / 2, clientY: (top + bottom) / 2 };
                const at = map_geocrash.mouseEventToLatLng(middle);
                return [node.textContent, [left, top, right, bottom], [at.lng, at.lat]];
            })"""
    )
    return [(text, shapely.box(*box), at) for text, box, at in found]


def collisions(page):
    """The labels that cover another label, a runway or a control."""
    labels = [(text, box) for text, box, _ in labels_shown(page)]
    others = page.evaluate(
        """() => [...document.querySelectorAll("path.gc-runways, .leaflet-control")].map((node) => {
            const { left, top, right, bottom } = node.getBoundingClientRect();
            return [node.getAttribute("class"), [left, top, right, bottom]];
        })"""
    )
    pairs = [
        *itertools.combinations(labels, 2),
        *itertools.product(labels, ((name, shapely.box(*box)) for name, box in others)),
    ]
    return [(first, second) for (first, one), (second, other) in pairs if one.intersection(other).area > 2]


def on_top_at(page, lat, lon):
    """The fill of whatever a reader sees at this position. Labels let clicks through, so here they are made not to."""
    page.add_style_tag(content=".gc-label, .gc-town { pointer-events: auto !important; }")
    return page.evaluate(
        """(position) => {
            const map = map_geocrash.panTo(position, { animate: false });
            const point = map.latLngToContainerPoint(position), box = map.getContainer().getBoundingClientRect();
            return document.elementFromPoint(box.left + point.x, box.top + point.y).getAttribute("fill");
        }""",
        [lat, lon],
    )
