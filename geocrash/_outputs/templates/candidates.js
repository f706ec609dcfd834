// Ranked candidates. Users' text goes in as text nodes, never as markup.
const node = (tag, className, ...content) => {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...content);
  return made;
};
// ColorBrewer's Blues below the threshold and YlOrBr above it, by the logarithm of the frequency over the threshold.
const steps = [
  [-1, "#08519c", "under 0.1 times the threshold"], [-0.5, "#4292c6", "0.1 to 0.3"], [0, "#9ecae1", "0.3 to 1"],
  [0.5, "#fec44f", "1 to 3"], [1, "#ec7014", "3 to 10"], [Infinity, "#8c2d04", "over 10 times the threshold"],
];
const incomplete = "#b99ad6";
const colour = (level, isIncomplete) => (level === null ? "#fff" : isIncomplete ? incomplete : steps.find(([top]) => level <= top)[1]);
const control = (position, content) => Object.assign(L.control({ position }), { onAdd: () => content }).addTo(map);
const few = data.points.length <= 300, renderer = L.canvas();

const markers = data.points.map(([lat, lon, name, rank, frequency, level, remark, isIncomplete]) =>
  L.circleMarker([lat, lon], {
    renderer, radius: few ? 8 : 3, fillColor: colour(level, isIncomplete), fillOpacity: 1, color: "#1c2430",
    weight: few ? 1 : level === null ? 0.3 : 0,
  }).bindPopup(() => node("div", "gc-popup", node("h3", "", name),
    node("p", "", rank ? `Rank ${rank}: ${frequency} a year` : "Not assessed"), node("p", "", remark),
    node("p", "gc-quiet", `${lat}, ${lon}`))));
// Among many, the worst are rare and must not be covered.
(few ? [...markers].reverse() : markers).forEach((marker) => marker.addTo(map));

const rows = data.points.slice(0, 100).map(([, , name, rank, frequency, level, , isIncomplete], at) => {
  const row = node("button", "gc-row", node("span", "gc-name", rank ? `${rank}. ${name}` : name),
    node("span", `gc-number${level > 0 || isIncomplete ? " gc-over" : ""}`, isIncomplete ? `${frequency}, incomplete` : frequency));
  row.onclick = () => markers[at].openPopup();
  return row;
});
document.body.prepend(node("div", "gc-panel", node("h1", "", data.title), node("p", "", data.conclusion),
  node("details", "", node("summary", "", `Warnings (${data.warnings.length})`),
    node("ul", "", ...data.warnings.map((text) => node("li", "", text)))),
  node("h2", "", `Impacts a year${rows.length < data.points.length ? ", the lowest 100" : ""}`), ...rows));
map.getContainer().classList.add("gc-map");
map.invalidateSize();
map.fitBounds(L.latLngBounds(data.points.map(([lat, lon]) => [lat, lon])), { padding: [90, 90], maxZoom: 12 });

// With no base map, lines of latitude and longitude say where the points are.
const view = map.getBounds(), span = Math.max(view.getEast() - view.getWest(), view.getNorth() - view.getSouth());
const every = [0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30].find((step) => span / step <= 9) || 30;
map.createPane("graticule").style.zIndex = 350;
for (const isLat of [true, false]) {
  const [low, high] = isLat ? [view.getSouth(), view.getNorth()] : [view.getWest(), view.getEast()];
  for (let at = Math.ceil(low / every) * every; at < high; at += every) {
    const ends = isLat ? [[at, view.getWest()], [at, view.getEast()]] : [[view.getSouth(), at], [view.getNorth(), at]];
    L.polyline(ends, { pane: "graticule", color: "#c9cfd8", weight: 1, interactive: false }).addTo(map);
    const text = node("span", "gc-quiet", `${+at.toFixed(2)}°`);
    const icon = L.divIcon({ className: "", html: text, iconSize: [60, 18], iconAnchor: isLat ? [-4, 18] : [-3, 0] });
    L.marker(ends[isLat ? 0 : 1], { icon, pane: "graticule", interactive: false, keyboard: false }).addTo(map);
  }
}

// The best are named, where a name would not cover another.
const named = [];
data.points.slice(0, few ? 40 : 10).forEach(([, , name, rank], at) => {
  const place = map.latLngToContainerPoint(markers[at].getLatLng());
  if (named.some((other) => Math.abs(other.x - place.x) < 130 && Math.abs(other.y - place.y) < 28)) return;
  named.push(place);
  const label = node("span", "", `${rank ? `${rank}. ` : ""}${name.slice(0, 24)}`);
  markers[at].bindTooltip(label, { permanent: true, direction: "right", offset: [0, 0], className: "gc-candidate" });
});

const key = [...steps.map(([, fill, text]) => [fill, text]), [incomplete, "incomplete"], ["#fff", "not assessed"]].map(([fill, text]) => {
  const dot = node("span", "gc-swatch gc-dot");
  Object.assign(dot.style, { background: fill, width: "12px", height: "12px", border: "1px solid #1c2430" });
  return node("p", "", dot, text);
});
const legend = node("div", "gc-legend", ...key);
legend.style.width = "auto";
control("bottomright", legend);
L.control.scale().addTo(map);
L.control.layers({ "No base map": L.layerGroup().addTo(map), ...onlineMaps }).addTo(map);
