// The panel, the legend and the pop-ups. Text reaches the page only through `el`, and so stays text.
function el(tag, ...children) {
  const [name, ...classes] = tag.split(".");
  const node = document.createElement(name || "div");
  node.classList.add(...classes);
  node.append(...children.flat(Infinity).filter(Boolean));
  return node;
}
const pairs = (rows) => el("table.gc-pairs", rows.map(([key, value]) => el("tr", el("th", key), el("td", value))));
const folded = (title, ...body) => el("details", el("summary", title), ...body);
const list = (items) => el("ul", items.map((item) => el("li", item)));
const short = (value) => (value ? value.toExponential(1).replace("e+", "e") : "0");
const sourceNamed = (name) => view.panel.sources.find((source) => source.name === name);
const styled = (node, style) => (Object.assign(node.style, style), node);

const movementsOf = (airfield) => [el("h4", `Movements a year at ${airfield.title}`), pairs(airfield.rows)];

function sourceDetails(source, part) {
  return el(".gc-source",
    el("h3", part && part !== source.title ? `${part}, in ${source.title}` : source.title), el("p.gc-quiet", source.note),
    el("p", part && part !== source.title && "The whole source gives ", el("b", `${source.frequency} a year at the site`),
      source.share && `, ${source.share} of the total`, ".", source.nearest && ` Nearest: ${source.nearest}.`),
    source.movements.length > 1 ? folded("Movements at each airfield", source.movements.map(movementsOf)) : source.movements.map(movementsOf),
    el("h4", "Inputs"), source.inputs.length ? pairs(source.inputs) : el("p", "It needs none."),
    el("h4", "Method"), el("p", source.method), el("p.gc-quiet", `Equation: ${source.equation}.`),
    source.working.map((each) => [
      each.symbols.map((text) => text && el("p.gc-formula", text)),
      folded("With its numbers", el("p.gc-quiet", each.meanings), pairs(each.lines),
        each.more && el("p.gc-quiet", `The report has ${each.more} more lines.`)),
    ]));
}

function valueHere(latlng) {
  const { grid, surface } = view, cell = cellOf(grid, latlng);
  if (!cell) return null;
  const at = (shown) => between(valuesOf(shown), grid.side, ...cell);
  const [east, north] = cell.map((place) => (place - (grid.side - 1) / 2) * grid.unit.cell);
  const bearing = Math.round((Math.atan2(east, north) * 180) / Math.PI + 360) % 360;
  const away = Math.hypot(east, north), [size, unit] = away < 0.5 ? [away * grid.unit.smallInOne, grid.unit.small] : [away, grid.unit.name];
  const where = `${Number(size.toPrecision(3))} ${unit} from the site, bearing ${bearing}°`;
  const position = data.isTrue && ` (${latlng.lat.toFixed(4)}, ${latlng.wrap().lng.toFixed(4)})`;
  // Only a total can be set against the threshold.
  const total = at(view.sources ? views[0] : view), parts = view === views[0] ? views.filter((each) => each.sources) : [];
  return el(".gc-here",
    el("p", "If the structures stood here: ", el("b.gc-value", short(at(view))), " a year",
      view.sources ? ` from ${view.title}. The total is ${short(total)}, ` : ", ",
      total > surface.threshold ? el("b.gc-over", "above the threshold")
        : view.panel.verdict === "incomplete" ? "not over the threshold, but the assessment is incomplete" : "below the threshold",
      surface.synthetic && " (synthetic tracks)"),
    el("p.gc-quiet", parts.map((each) => [each.title, at(each)]).sort((a, b) => b[1] - a[1])
      .map(([name, value]) => `${name} ${short(value)}`).join(" · ")),
    el("p.gc-quiet", where, position, `; read between cells of ${grid.cell}`));
}

function shareRow(tag, source) {
  return el(tag, el("span.gc-name", source.title), el("span.gc-number", source.frequency), el("span.gc-number", source.share),
    el(".gc-bar", styled(el(""), { width: `${100 * source.fraction}%`, background: source.colour })),
    source.note && el("span.gc-quiet.gc-wide", source.note));
}

function sourceRows(open) {
  const { sources, small } = view.panel, isSmall = (source) => small.names.includes(source.name);
  const row = (source) => Object.assign(
    shareRow(view.sources?.includes(source.name) ? "button.gc-row.gc-chosen" : "button.gc-row", source), { onclick: () => open(source) });
  const group = el("details.gc-small", shareRow("summary.gc-row", small), sources.filter(isSmall).map(row));
  group.open = view.sources?.length > 1;
  return [sources.filter((each) => !isSmall(each)).map(row), small.names.length && group];
}

function viewChooser(choose) {
  const option = (each) => Object.assign(el("option", each.title), { value: views.indexOf(each) });
  const groups = ["Sources", "Cases"].map((label) =>
    Object.assign(el("optgroup", views.filter((each) => each.group === label).map(option)), { label }));
  const select = el("select", option(views[0]), groups.filter((group) => group.children.length));
  select.onchange = () => choose(views[select.value]);
  return el("label.gc-chooser", el("span", "Show"), select);
}

const verdicts = { below: "Below the threshold", exceeds: "EXCEEDS the threshold", incomplete: "INCOMPLETE: too much is missing" };

function panelBody(openSource) {
  const panel = view.panel, chosen = view.sources && (view.sources.length > 1 ? panel.small : sourceNamed(view.sources[0]));
  const caseRow = ([name, frequency, verdict, why]) => el(".gc-row", el("span.gc-name", name), el("span.gc-number", frequency),
    el(verdict.startsWith("below") ? "span.gc-number" : "span.gc-number.gc-over", verdict), el("span.gc-quiet.gc-wide", why));
  return el("",
    chosen && el(".gc-part", el("p", el("b", chosen.frequency), " a year"),
      el("p", `From ${chosen.title} alone`, chosen.share && `: ${chosen.share} of the total`)),
    el(`.gc-verdict.gc-${panel.verdict}`,
      el("p", el("b", panel.frequency), chosen ? " a year in total" : " a year"),
      el("p", verdicts[panel.verdict], el("span.gc-quiet", ` (case ${panel.case})`))),
    panel.synthetic && el("p.gc-synthetic", "Uses SYNTHETIC tracks"),
    view !== views[0] && !chosen && el("p.gc-quiet", panel.description),
    pairs(panel.facts),
    panel.qualifiers.map(([text, isAlert]) => el(isAlert ? "p.gc-qualifier.gc-alert" : "p.gc-qualifier", text)),
    el("h2", "Sources"), sourceRows(openSource),
    panel.lists.map(([title, items]) => folded(`${title} (${items.length})`, list(items))),
    panel.cases.length && [el("h2", "Other cases"), panel.cases.map(caseRow)],
    panel.notes.length && [el("h2", "About this map"), list(panel.notes)],
    panel.description && view.group !== "Cases" && folded("About this case", el("p", panel.description)),
    el("p.gc-quiet.gc-hint", "Click a source for its inputs and equation, or anywhere for the value there."));
}

function colourBar(colours, ticks, mark, opacity) {
  const at = (node, share) => styled(node, { left: `${100 * share}%` });
  const ramp = styled(el(""), { background: colours.length > 1 ? `linear-gradient(to right, ${colours})` : colours[0], opacity });
  return el(".gc-scale", el(".gc-ramp", ramp, mark > 0 && mark < 1 && at(el("i"), mark)),
    el(ticks.some((text) => text.length > 5) ? ".gc-ticks.gc-long" : ".gc-ticks", ticks.map((text, i) => at(el("span", text), ticks.length > 1 ? i / (ticks.length - 1) : 0.5))));
}

function surfaceKey() {
  const { scale, threshold, synthetic } = view.surface, from = view.sources ? ` from ${view.title},` : "";
  const heading = el("p", el("b", "Impacts a year"), from, " if the structures stood there", synthetic && " (synthetic)");
  if (!scale) return [heading, el("p", `${short(valuesOf(view)[0])} everywhere on this map`)];
  const { low, high, colours } = scale, mark = (Math.log10(threshold) - low) / (high - low);
  const meaning = mark > 0 && mark < 1 ? "Blue is below the threshold." : `All colours are ${mark >= 1 ? "below" : "above"} the threshold.`;
  return [heading, colourBar(colours, Array.from({ length: high - low + 1 }, (_, i) => `1e${low + i}`), mark, data.opacity),
    el("p.gc-quiet", meaning, el("br"), "Not worked out beyond the grey frame.")];
}

function structureKey() {
  const { key } = view.structures, drawn = view.layers.find((layer) => layer.kind === "structures").features;
  return [el("p", el("b", "Impacts a year"), view.sources && ` from ${view.title},`, " on each structure"),
    colourBar(key.map(([, colour]) => colour), key.map(([text]) => text), 0, 0.9),
    drawn.some((each) => each.isLaidOut) && el("p.gc-quiet", "A dashed box is to scale, but the site gives it no position.")];
}

function swatch(style, isPoint) {
  if (isPoint) return styled(el("i.gc-swatch.gc-dot"), style.is_hollow ? { border: `1.5px solid ${style.colour}` } : { background: style.colour });
  const line = (weight) => `${Math.max(weight, 1.5)}px ${style.dash.length ? "dashed" : "solid"} ${style.colour}`;
  if (!style.fill) return styled(el("i.gc-swatch"), { borderTop: line(style.weight) });
  if (style.is_stippled) return styled(el("i.gc-swatch.gc-band"), { background: `radial-gradient(${style.colour} 1px, transparent 1.3px) 0 0 / 5px 5px` });
  const box = styled(el("i.gc-swatch.gc-band"), { background: `${style.colour}${style.weight ? "30" : "70"}` });
  return style.centre ? (box.append(styled(el("i"), { borderTop: line(style.centre) })), box) : styled(box, { border: style.weight ? line(1) : 0 });
}
