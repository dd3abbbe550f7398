// The plan's data, and the geometry of its legs. Nothing here touches the screen.

const ARRAYS = {
  i1: Int8Array, u1: Uint8Array, u2: Uint16Array, u4: Uint32Array, f4: Float32Array, f8: Float64Array,
};

function unpack(key, value) {
  if (!value?.array) return value;
  const text = atob(value.bytes);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new ARRAYS[value.array](bytes.buffer);
}

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent, unpack);
const { legs, flows, routes, clock } = data;
const isFleet = routes.length > 1;

/** What the reader has chosen. `route` is -1 for all vehicles. With a clock, `driven` is a time. */
const state = { loaded: true, empty: true, stops: true, route: -1, driven: 0, hovered: null };

function formatNumber(value) {
  const digits = value >= 1000 ? { maximumFractionDigits: 1 } : { maximumSignificantDigits: 4 };
  return value.toLocaleString("en-US", digits);
}

function formatLength(value, unit = data.unit) {
  if (unit === "m" && value >= 1e4) return formatLength(value / 1000, "km");
  if (unit === "s" && value >= 3600) return formatLength(value / 3600, "h");
  if (unit === "s" && value >= 120) return formatLength(value / 60, "min");
  return `${formatNumber(value)} ${unit}`.trim();
}

/** The largest of 1, 2, 5, 10, 20, ... and their tenths that is at most `most`. */
function roundNumber(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((step) => step * power <= most) ?? 1);
}

/** The last index in low..high-1 whose value is at most `value`, or `low`. */
function lastAtMost(values, value, low, high) {
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (values[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

const routeOf = (leg) => lastAtMost(legs.ofRoute, leg, 0, routes.length);

/** For each leg, how far its vehicle has driven before it; and each route's total. Or their times. */
const odometer = clock?.leaves ?? new Float64Array(legs?.lengths.length ?? 0);
const totals = clock?.routeEnds ?? routes.map((_, route) => {
  let sum = 0;
  for (let leg = legs?.ofRoute[route]; leg < legs?.ofRoute[route + 1]; leg++) {
    odometer[leg] = sum;
    sum += legs.lengths[leg];
  }
  return sum;
});

/** The legs of the chosen vehicle, or of all, as a range. */
function chosenLegs() {
  if (state.route < 0) return [0, legs.lengths.length];
  return [legs.ofRoute[state.route], legs.ofRoute[state.route + 1]];
}

/** The loaded leg that this leg is or leads to, or -1 for the way to a vehicle's end. */
function loadOf(leg) {
  if (legs.loaded[leg]) return leg;
  if (legs.ids[legs.demand[leg]] === null) return -1;
  const route = routeOf(leg);
  return leg + 1 < legs.ofRoute[route + 1] ? leg + 1 : legs.ofRoute[route];
}

/** The place of a loaded leg in its route, from 1. */
const numberOf = (load) => ((load - legs.ofRoute[routeOf(load)]) >> 1) + 1;

/** The vertices of a road from one share of its length to another. */
function roadPart(road, from, to) {
  const { first, xy } = legs.lines ?? data.roads;
  const points = [];
  const marks = [];
  for (let v = first[road]; v < first[road + 1]; v++) {
    const [x, y, last] = [xy[2 * v], xy[2 * v + 1], points.at(-1)];
    marks.push(last ? marks.at(-1) + Math.hypot(x - last.x, y - last.y) : 0);
    points.push({ x, y });
  }
  const [low, high] = [Math.min(from, to) * marks.at(-1), Math.max(from, to) * marks.at(-1)];
  const at = (mark) => {
    const i = lastAtMost(marks, mark, 0, marks.length - 1);
    const share = (mark - marks[i]) / (marks[i + 1] - marks[i] || 1);
    const [a, b] = [points[i], points[i + 1]];
    return { x: a.x + share * (b.x - a.x), y: a.y + share * (b.y - a.y) };
  };
  const part = [at(low), ...points.filter((_, i) => low < marks[i] && marks[i] < high), at(high)];
  return from <= to ? part : part.reverse();
}

/**
 * The vertices of a leg's first `length`, each with the lane in which it is reached.
 * A leg that leaves a world map comes back on the other side, at a vertex that has `jump`.
 */
function legLine(leg, length = Infinity) {
  const line = [{ x: legs.starts[2 * leg], y: legs.starts[2 * leg + 1], lane: 0 }];
  const [first, last] = [legs.first[leg], legs.first[leg + 1] - 1];
  for (let piece = first; piece <= last && length > 0; piece++) {
    const [road, backward] = [legs.pieces[piece] >> 1, legs.pieces[piece] & 1];
    const from = piece === first ? legs.enter[leg] : backward;
    let to = piece === last ? legs.leave[leg] : 1 - backward;
    const whole = Math.abs(to - from) * legs.roadLengths[road];
    if (whole === 0) continue;
    if (whole > length) to = from + ((to - from) * length) / whole;
    length -= whole;
    const lane = legs.lanes?.[piece] ?? 0;
    const jumps = Boolean(legs.lines) && piece > first;
    roadPart(road, from, to).forEach(({ x, y }, i) => line.push({ x, y, lane, jump: jumps && !i }));
  }
  return line;
}

/** The leg that a vehicle is on after driving so far, or at that time, and how far along it. */
function whereIs(route, driven) {
  const leg = lastAtMost(odometer, driven, legs.ofRoute[route], legs.ofRoute[route + 1]);
  const [since, done] = [driven - odometer[leg], driven >= totals[route]];
  if (!clock) return { leg, along: since, done };
  const stands = since < 0 || driven >= clock.arrives[leg];
  const share = stands ? Number(since >= 0) : since / (clock.arrives[leg] - odometer[leg]);
  return { leg, along: share * legs.lengths[leg], done, stands, early: driven < clock.routeStarts[route] };
}

/** The routes that have loads, among those chosen. */
function busyRoutes() {
  const chosen = state.route < 0 ? [...routes.keys()] : [state.route];
  return chosen.filter((route) => routes[route].loads > 0);
}

/** Whether the chosen vehicle drives this line of the flow map. */
function chosenDrives(line) {
  if (state.route < 0 || !flows.ofRoute) return true;
  const row = state.route * Math.ceil(flows.loaded.length / 8);
  return (flows.ofRoute[row + (line >> 3)] >> (7 - (line & 7))) & 1;
}

/** The empty leg that leads to a loaded one, or -1 where a route starts at its pickup. */
function fetchOf(load) {
  const route = routeOf(load);
  const before = load > legs.ofRoute[route] ? load - 1 : legs.ofRoute[route + 1] - 1;
  return !legs.loaded[before] && loadOf(before) === load ? before : -1;
}
