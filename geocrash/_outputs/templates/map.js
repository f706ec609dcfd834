// The layers and the controls, and switching between views.
const control = (position, node) => {
  L.DomEvent.disableClickPropagation(node);
  Object.assign(L.control({ position }), { onAdd: () => node }).addTo(map);
  return node;
};

function popup(latlng, ...content) {
  const size = map.getSize(), body = el(".gc-popup", content);
  if (!body.hasChildNodes()) return;
  // Leaflet's controls lie over a pop-up, so it keeps clear of them.
  const right = 90;
  const options = {
    minWidth: 220, maxWidth: Math.min(460, size.x - right - 130), maxHeight: Math.min(480, size.y - 110),
    autoPanPaddingTopLeft: [75, 10], autoPanPaddingBottomRight: [right, 10],
  };
  const opened = L.popup(options).setLatLng(latlng).setContent(body).openOn(map);
  body.addEventListener("toggle", () => opened.update(), true);
}

function details(layer, feature) {
  if (layer.kind === "sources") return sourceDetails(sourceNamed(layer.name), feature.title);
  const source = "source" in feature && sourceDetails(sourceNamed(feature.source));
  const own = layer.kind === "structures" && el("p", el("b", `${view.structures.each[feature.number][1]} impacts a year`),
    view.sources && ` from ${view.title}`, feature.isLaidOut && ". The site gives it no position.");
  return el("", el("h3", feature.title), own, pairs(feature.rows),
    "airfield" in feature && sourceNamed(feature.source).movements.filter((each) => each.id === feature.airfield).map(movementsOf),
    source && (layer.kind === "within_range" ? source : folded("Its source", source)));
}

function stipple(colour) {
  const svg = (name, attributes, ...children) => {
    const node = document.createElementNS("http://www.w3.org/2000/svg", name);
    Object.entries(attributes).forEach((each) => node.setAttribute(...each));
    return node.append(...children), node;
  };
  const id = `gc-stipple-${colour.slice(1)}`, dots = [3, 9].map((at) => svg("circle", { cx: at, cy: at, r: 1, fill: colour }));
  const pattern = svg("pattern", { id, width: 12, height: 12, patternUnits: "userSpaceOnUse" }, ...dots);
  if (!document.getElementById(id)) map.getContainer().append(svg("svg", { width: 0, height: 0 }, pattern));
  return `url(#${id})`;
}

function draw(layer, feature, height) {
  const style = feature.style || layer.style, interactive = "title" in feature, isStructure = layer.kind === "structures";
  const isTinted = layer.kind === "sources" && feature.areas;
  const options = {
    pane: paneAt(height), interactive, smoothFactor: 0.15, bubblingMouseEvents: false, className: `gc-${layer.kind}${feature.isLaidOut ? " gc-laid-out" : ""}`,
    color: style.colour, weight: style.weight, opacity: style.opacity, dashArray: style.dash.join(" ") || null,
    fillOpacity: isTinted ? 0 : style.fill, fillColor: isStructure ? view.structures.each[feature.number][0] : style.is_stippled ? stipple(style.colour) : style.colour,
    // A click inside an empty outline is for what lies beneath it, unless the outline is the reader's own.
    fill: style.fill > 0 || layer.kind === "context",
  };
  const [rim, inside] = style.is_hollow ? [style.colour, "#fff"] : ["#fff", style.colour];
  const dot = { ...options, pane: paneAt(layer.kind === "site" ? 495 : 490), radius: style.radius, color: rim, weight: 1.2, dashArray: null, fill: true, fillColor: inside, fillOpacity: 1 };
  const line = { ...options, fill: false };
  const shapes = [
    feature.areas && L.polygon(feature.areas, options),
    layer.kind === "runways" && feature.lines && L.polyline(feature.lines, { ...line, className: "", color: "#fff", weight: style.weight + 3 }),
    feature.lines && L.polyline(feature.lines, line),
    feature.centre && L.polyline(feature.centre, { ...line, pane: paneAt(465), className: "gc-centre", weight: style.centre }),
    ...(feature.points || []).map((point) => L.circleMarker(point, dot)),
  ].filter(Boolean);
  if (isTinted) {
    // Each fill is laid once, in a pane of its own, or overlapping bands would hide the surface.
    const name = `tint${style.colour.slice(1)}-${style.fill * 1000}`, pane = map.getPane(name) || map.createPane(name);
    styled(pane, { zIndex: 400, opacity: style.fill }).classList.add("gc-tints");
    shapes.push(L.polygon(feature.areas, { ...options, pane: name, className: "gc-tint", stroke: false, fillOpacity: 1, interactive: false }));
  }
  for (const shape of interactive ? shapes : []) {
    shape.on("click", (event) => popup(event.latlng, !isStructure && valueHere(event.latlng), details(layer, feature)));
  }
  return shapes;
}

// Leaflet rounds vertices to whole pixels, which makes a circle ragged.
map.latLngToLayerPoint = (latlng) => map.project(L.latLng(latlng)).subtract(map.getPixelOrigin());
const site = L.latLngBounds(data.extents.Site).getCenter(), body = el("");
map.getContainer().classList.add("gc-map");
map.getContainer().before(el("aside.gc-panel", el("h1", view.panel.site), el("p.gc-quiet", "Aircraft impact frequency"),
  views.length > 1 && viewChooser(showView), body));

// The region fills the window, unless that would hide much of it. The site is shown whole.
const zoomFor = (name) => {
  const bounds = L.latLngBounds(data.extents[name]), whole = map.getBoundsZoom(bounds);
  return name === "Site" ? whole - 0.2 : Math.min(map.getBoundsZoom(bounds, true), whole + 0.5);
};
const goTo = (name) => map.setView(site, zoomFor(name), { animate: false });
const isClose = () => map.getZoom() > Math.max(zoomFor("Site") - 1.5, (zoomFor("Site") + zoomFor("Region")) / 2);
map.invalidateSize().setMaxZoom(22);
goTo("Region");
map.attributionControl.setPrefix("Leaflet");

const bases = data.baseMaps.length ? { "No base map": L.layerGroup().addTo(map), ...onlineMaps } : {};
const menu = L.control.layers(bases).addTo(map), legend = control("bottomright", el(".gc-legend"));
menu.getContainer().querySelector("a").replaceChildren("Layers");
L.control.scale({ maxWidth: 150 }).addTo(map);
control("topleft", el(".leaflet-bar.gc-views", Object.keys(data.extents).map((name) =>
  Object.assign(el("button", name), { onclick: () => goTo(name) }))));
control("topleft", el(".gc-north", "▲", el("br"), "N"));
map.on("click", (event) => popup(event.latlng, valueHere(event.latlng)));

// A switch of the menu is known by its title, so that it keeps its state from one view to the next.
const switches = new Map();
function switchFor(title, isOn = true) {
  if (!switches.has(title)) switches.set(title, isOn ? L.layerGroup().addTo(map) : L.layerGroup());
  return switches.get(title);
}
const GEOGRAPHY = "Coasts, rivers, borders and towns", SURFACE = "Frequency surface";
const titleOf = (layer) => (layer.isSmall ? "Smaller sources" : layer.title);
const isOfPoints = (layer) => layer.kind === "site" || layer.features.every((each) => each.points);
const heights = { context: 401, shapes: 402, contours: 403, range_rings: 403, within_range: 470, tracks: 471, runways: 472, site: 480, structures: 481 };
const extentOf = (layer) => {
  const box = L.latLngBounds(layer.features.flatMap((each) => (each.areas || []).flat(2)));
  return box.isValid() ? box.getSouthWest().distanceTo(box.getNorthEast()) : 0;
};

function drawSetting() {
  for (const { title, address, bounds } of data.pictures) {
    switchFor(title).addLayer(L.imageOverlay(address, bounds, { pane: paneAt(250), className: "gc-picture" }));
  }
  for (const feature of data.geography?.features || []) {
    draw({ kind: "geography" }, feature, 350).forEach((shape) => switchFor(GEOGRAPHY).addLayer(shape));
  }
  if (data.geography) map.attributionControl.addAttribution(data.geography.credit);
  map.getPane(paneAt(300)).classList.add("gc-blended");
}

function drawView() {
  // Larger sources lie lower, so that a small one can be clicked within a large one.
  const bySize = view.layers.filter((layer) => layer.kind === "sources").sort((a, b) => extentOf(b) - extentOf(a));
  const ordered = [...view.layers].sort((a, b) => data.menuOrder.indexOf(a.kind) - data.menuOrder.indexOf(b.kind) || a.isSmall - b.isSmall);
  const rows = new Map();
  for (const layer of ordered.filter((each) => each.features.length)) {
    const group = switchFor(titleOf(layer), layer.kind !== "within_range"), height = heights[layer.kind] || 410 + Math.min(bySize.indexOf(layer), 50);
    if (!isSetBack(layer)) layer.features.flatMap((feature) => draw(layer, feature, height)).forEach((shape) => group.addLayer(shape));
    rows.set(titleOf(layer), layer.isSmall ? el("i.gc-swatch") : swatch(layer.style, isOfPoints(layer)));
  }
  if (view.surface.scale) {
    switchFor(SURFACE)
      .addLayer(L.imageOverlay(pictureOf(view), view.grid.bounds, { opacity: data.opacity, pane: paneAt(300), className: "gc-surface" }))
      .addLayer(L.polyline(view.grid.rim, { color: "#8a93a0", weight: 2, interactive: false, pane: paneAt(301) }));
    rows.set(SURFACE, el("i.gc-swatch.gc-warm"));
  }
  for (const title of [data.geography && GEOGRAPHY, ...data.pictures.map((each) => each.title)].filter(Boolean)) rows.set(title, el("i.gc-swatch"));
  for (const [title, mark] of rows) menu.addOverlay(switchFor(title), el("span", mark, title).outerHTML);
}

// The view of one source leaves the others out.
const isSetBack = (layer) => layer.kind === "sources" && view.sources && !view.sources.includes(layer.name);
const isOn = (title) => switches.has(title) && map.hasLayer(switches.get(title));
const shownLayers = () => view.layers.filter((layer) => layer.features.length && isOn(titleOf(layer)) && !isSetBack(layer));
const markers = () => shownLayers().filter((layer) => layer.kind === "site").flatMap((layer) => layer.features.filter((each) => each.points));
const towns = (data.geography?.towns || []).map(([text, place]) => ({ text, order: "towns", places: [], beside: [place, place] }));

const isInView = ({ areas = [], lines = [], points = [] }) => [...areas.map(([ring]) => ring), ...lines, ...points.map((each) => [each])]
  .some((path) => path.length && map.getBounds().intersects(L.latLngBounds(path)));

function drawLegend(close, hasGeography) {
  const marks = new Map();
  for (const layer of shownLayers().filter((each) => ["sources", "runways", "airfields", "tracks", "crash_sites"].includes(each.kind))) {
    if (!marks.has(layer.key) && layer.features.some(isInView)) marks.set(layer.key, swatch(layer.style, isOfPoints(layer)));
  }
  for (const { title, style } of markers().filter((each) => each.style && isInView(each))) marks.set(title, swatch(style, true));
  const threshold = view.layers.at(-1).features.find((each) => each.style);
  if (threshold && isOn("Contours")) marks.set("Threshold", swatch(threshold.style));
  for (const { key, style } of hasGeography ? data.geography.features.filter((each) => each.key && isInView(each)) : []) marks.set(key, swatch(style));
  const keys = el(".gc-keys", [...marks].map(([title, mark]) => el("span", mark, title)));
  legend.replaceChildren(el("", close ? structureKey() : [surfaceKey(), keys]));
}

function refresh() {
  // The coasts and rivers are coarse, and would mislead from close by.
  const close = isClose(), metresAPixel = (4e7 * Math.cos((site.lat * Math.PI) / 180)) / (256 * 2 ** map.getZoom());
  const hasGeography = isOn(GEOGRAPHY) && metresAPixel > 8;
  map.getContainer().classList.toggle("gc-close", close);
  map.getContainer().classList.toggle("gc-cramped", map.getSize().x < 850 || map.getSize().y < 600);
  map.getPane(paneAt(350)).hidden = !hasGeography;
  drawLegend(close, hasGeography);
  const layers = shownLayers().filter((layer) => (close ? ["structures", "runways"].includes(layer.kind) : layer.kind !== "structures"));
  const labels = layers.flatMap((layer) => layer.labels.map((label) =>
    Object.assign(label, { colour: layer.kind === "contours" ? "#6e2800" : layer.style.colour })));
  const runways = layers.filter((layer) => layer.kind === "runways").flatMap((layer) => layer.features.map((each) => each.lines?.flat() || each.points));
  placeLabels([...labels, ...(isOn(GEOGRAPHY) ? towns : [])], close ? [] : [[site], ...runways], markers().map((each) => each.points));
}

function showView(chosen) {
  view = chosen;
  map.closePopup();
  for (const [title, group] of switches) {
    menu.removeLayer(group);
    if (title !== GEOGRAPHY && !data.pictures.some((each) => each.title === title)) group.clearLayers();
  }
  const labelOf = (source) => view.layers.find((layer) => layer.kind === "sources" && layer.name === source.name)?.labels[0];
  const placeOf = (source) => labelOf(source)?.places.find((place) => map.getBounds().contains(place)) || site;
  body.replaceChildren(panelBody((source) => popup(placeOf(source), sourceDetails(source))));
  drawView();
  refresh();
}

drawSetting();
showView(views[0]);
map.on("moveend overlayadd overlayremove", refresh);
