// A view's surface: its picture on the web map, and its value at a point.
const views = data.views.map((each) => ({
  ...each, layers: [...each.layers, each.contours].map((number) => data.pool[number]),
  ...Object.fromEntries(["grid", "panel", "surface", "structures"].map((key) => [key, data.pool[each[key]]])),
}));
let view = views[0];

function valuesOf({ surface, grid }) {
  if (surface.values) return surface.values;
  const steps = atob(surface.steps), leaps = atob(surface.leaps), values = new Float64Array(grid.side ** 2);
  for (let i = 0, cell = 0, leap = 0, code = 0; i < steps.length; i++) {
    const step = (steps.charCodeAt(i) << 24) >> 24, count = step === -127 ? surface.run : 1;
    if (step === -128) code = leaps.charCodeAt(leap++) + 256 * leaps.charCodeAt(leap++);
    else if (count === 1) code += step;
    values.fill(code === 0xffff ? 0 : surface.peak * 10 ** (-code / surface.codesADecade), cell, (cell += count));
  }
  return (surface.values = values);
}

function between(values, side, x, y) {
  x = Math.min(Math.max(x, 0), side - 1.000001);
  y = Math.min(Math.max(y, 0), side - 1.000001);
  const i = Math.floor(y) * side + Math.floor(x), u = x % 1, v = y % 1;
  return (values[i] * (1 - u) + values[i + 1] * u) * (1 - v) + (values[i + side] * (1 - u) + values[i + side + 1] * u) * v;
}

// From shares of the picture's width and height to a position among the cells, or null off the surface.
function cellAt({ mesh, side }, across, down) {
  const x = between(mesh.columns, mesh.steps + 1, across * mesh.steps, down * mesh.steps);
  const y = between(mesh.rows, mesh.steps + 1, across * mesh.steps, down * mesh.steps);
  const isOn = Math.min(across, down) >= 0 && Math.max(across, down) <= 1 && Math.min(x, y) > -0.5 && Math.max(x, y) < side - 0.5;
  return isOn ? [x, y] : null;
}

function cellOf(grid, latlng) {
  const corners = L.latLngBounds(grid.bounds);
  const [point, first, last] = [latlng, corners.getNorthWest(), corners.getSouthEast()].map((each) => L.CRS.EPSG3857.project(each));
  return cellAt(grid, (point.x - first.x) / (last.x - first.x), (point.y - first.y) / (last.y - first.y));
}

function pictureOf(shown) {
  const { surface, grid } = shown;
  if (surface.picture) return surface.picture;
  const { low, high, colours } = surface.scale, size = 800, values = valuesOf(shown);
  const palette = colours.map((hex) => [...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)), 255]);
  const canvas = Object.assign(document.createElement("canvas"), { width: size, height: size });
  const image = new ImageData(size, size);
  for (let i = 0; i < size * size; i++) {
    const cell = cellAt(grid, ((i % size) + 0.5) / size, (Math.floor(i / size) + 0.5) / size);
    const share = cell ? (Math.log10(between(values, grid.side, cell[0], cell[1])) - low) / (high - low) : -1;
    if (share >= 0) image.data.set(palette[Math.min(Math.floor(share * palette.length), palette.length - 1)], 4 * i);
  }
  canvas.getContext("2d").putImageData(image, 0, 0);
  return (surface.picture = canvas.toDataURL());
}
