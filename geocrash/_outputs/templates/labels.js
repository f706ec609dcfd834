// Each label takes the first of its places that is in view and free. None covers a runway or the site.
function paneAt(height) {
  const name = `height${height}`;
  (map.getPane(name) || map.createPane(name)).style.zIndex = height;
  return name;
}
// The labels' pane is emptied at each move, so it has a name that `paneAt` gives to no layer.
const labelPane = styled(map.createPane("labels"), { zIndex: 494 });
labelPane.classList.add("leaflet-zoom-hide");
const MOST_TOWNS = 16, TOWN_ROOM = 22, GAP = 5;
const SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, 1], [-1, -1], [1, 1]];

const boxOf = (places) => L.bounds(places.map((place) => map.latLngToContainerPoint(place)));
const boxAt = (centre, size) => L.bounds(centre.subtract(size.divideBy(2)), centre.add(size.divideBy(2)));
const grown = (box, by) => L.bounds(box.min.subtract([by, by]), box.max.add([by, by]));

function boxesFor({ places, beside, order }, size, outlines) {
  const on = places.map((place) => boxAt(map.latLngToContainerPoint(place), size));
  if (!beside) return on;
  const own = boxOf(beside), reach = own.getSize().add(size).divideBy(2).add(order === "site" ? [GAP + 4, GAP + 4] : [GAP, GAP]);
  const around = SIDES.slice(0, order === "structures" ? 2 : 8).map((side) => boxAt(own.getCenter().add(reach.scaleBy(L.point(side))), size));
  return [...on.filter((box) => own.contains(box)), ...around.filter((box) => !outlines.some((other) => other.overlaps(box)))];
}

// `labels` are those of the layers that are on. `kept` are the outlines of what no label may cover.
// `markers` are drawn over the labels, so a label lies there only if it has no other place.
function placeLabels(labels, kept, markers) {
  const frame = map.getContainer().getBoundingClientRect(), inView = L.bounds([0, 0], map.getSize());
  const taken = [...map.getContainer().querySelectorAll(".leaflet-control")].map((node) => {
    const box = node.getBoundingClientRect();
    return L.bounds([box.left - frame.left, box.top - frame.top], [box.right - frame.left, box.bottom - frame.top]);
  });
  taken.push(...kept.map((places) => grown(boxOf(places), GAP - 1)));
  const marked = markers.map((places) => grown(boxOf(places), GAP - 1));
  labels.sort((a, b) => data.labelOrder.indexOf(a.order) - data.labelOrder.indexOf(b.order));
  labelPane.replaceChildren(...labels.map((label) =>
    (label.node ||= styled(el(`.gc-label.gc-label-${label.order}`, label.text), { color: label.colour }))));
  const sizes = labels.map(({ node }) => L.point(node.offsetWidth, node.offsetHeight)), towns = [];
  const outlines = labels.filter((label) => label.order === "structures").map((label) => boxOf(label.beside));
  labels.forEach((label, number) => {
    const isTown = label.order === "towns", dot = isTown && grown(boxOf(label.beside), 3);
    const isFree = (box) => inView.contains(box) && !taken.some((other) => other.overlaps(box));
    const hasRoom = !isTown || (towns.length < MOST_TOWNS && isFree(dot) && !towns.some((other) => other.overlaps(dot)));
    const free = hasRoom ? boxesFor(label, sizes[number], outlines).filter(isFree) : [];
    const box = free.find((each) => !marked.some((other) => other.overlaps(each))) || free[0];
    label.node.style.visibility = box ? "visible" : "hidden";
    if (!box) return;
    taken.push(grown(box, 1));
    L.DomUtil.setPosition(label.node, map.containerPointToLayerPoint(box.min).round());
    if (isTown) {
      taken.push(dot);
      towns.push(grown(box, TOWN_ROOM));
      L.DomUtil.setPosition(labelPane.appendChild(el(".gc-town")), map.latLngToLayerPoint(label.beside[0]).round());
    }
  });
}
