// Two canvases: the map, which is drawn when the view settles, and over it what moves.

const { colours } = data;
const loadCount = routes.reduce((sum, route) => sum + route.loads, 0);

/** A cleared canvas of the stage's size, on which a unit is a CSS pixel. */
function cleared(canvas) {
  const ratio = window.devicePixelRatio || 1;
  const [width, height] = [Math.round(view.width * ratio), Math.round(view.height * ratio)];
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, view.width, view.height);
  return Object.assign(pen, { lineCap: "round", lineJoin: "round" });
}

const onStage = (x, y) => x > -20 && y > -20 && x < view.width + 20 && y < view.height + 20;

/** Stroke each of `lines` that crosses the stage, as wide as `widthOf` says. */
function strokeLines(pen, { first, xy }, colour, widthOf) {
  pen.strokeStyle = colour;
  for (let line = 0; line + 1 < first.length; line++) {
    const width = widthOf(line);
    if (!(width > 0)) continue;
    let beyond = 15; // A bit for each edge of the stage that all vertices so far lie beyond.
    for (let v = first[line]; v < first[line + 1] && beyond; v++) {
      const [x, y] = [screenX(xy[2 * v]), screenY(xy[2 * v + 1])];
      beyond &= (x < -20) | ((y < -20) << 1) | ((x > view.width + 20) << 2) | ((y > view.height + 20) << 3);
    }
    if (beyond) continue;
    pen.lineWidth = width;
    pen.beginPath();
    for (let v = first[line]; v < first[line + 1]; v++) {
      pen.lineTo(screenX(xy[2 * v]), screenY(xy[2 * v + 1]));
    }
    pen.stroke();
  }
}

const closeness = () => Math.sqrt(view.scale / view.fitted);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const legWidth = () => clamp((5.5 * closeness()) / loadCount ** 0.3, 1.2, 3.5);

/** The pixels of the widest band of the flow map. */
function widestBand() {
  if (flows.widest) return flows.widest * Math.min(closeness(), 4);
  return clamp((view.fitted * closeness()) / Math.sqrt(flows.loaded.length), 3, 26);
}

function drawFlows(pen) {
  if (state.route >= 0 && flows.ofRoute) {
    if (legs && routes[state.route].loads <= 1000) return drawLegs(pen, 1.5, false);
    return strokeLines(pen, flows.lines, routes[state.route].colour, (line) => 2 * chosenDrives(line));
  }
  const [loaded, empty] = ["loaded", "empty"].map((kind, index) => {
    const perTrip = widestBand() * flows.scales[index];
    return (line) => state[kind] && flows[kind][line] && Math.max(flows[kind][line] * perTrip, data.places ? 0.25 : 0.1);
  });
  strokeLines(pen, flows.lines, colours.loaded, (line) => loaded(line) && loaded(line) + empty(line));
  strokeLines(pen, flows.lines, colours.empty, empty);
}

/** A leg's line in pixels, moved sideways into its lanes. Its two ends stay on the road. */
function screenLine(line) {
  const spacing = 1.7 * legWidth();
  const points = line.map(({ x, y, lane, jump }) => ({ x: screenX(x), y: screenY(y), lane, jump }));
  if (!legs.lanes) return points;
  const moved = [points[0]];
  for (let i = 1; i < points.length; i++) {
    const [a, b] = [points[i - 1], points[i]];
    const length = Math.hypot(b.x - a.x, b.y - a.y);
    if (b.jump) moved.push(b);
    if (length < 0.05 || b.jump) continue;
    // Stopping short of each vertex cuts the corner, where two moved segments would cross.
    const [ux, uy, shift] = [(b.x - a.x) / length, (b.y - a.y) / length, b.lane * spacing];
    const short = Math.min(length / 2, Math.abs(shift) + 1);
    moved.push({ x: a.x + ux * short - uy * shift, y: a.y + uy * short + ux * shift });
    moved.push({ x: b.x - ux * short - uy * shift, y: b.y - uy * short + ux * shift });
  }
  return [...moved, points.at(-1)];
}

const isShown = (leg) => (legs.loaded[leg] ? state.loaded : state.empty);

function legColour(leg) {
  if (isFleet) return routes[routeOf(leg)].colour;
  return legs.loaded[leg] ? colours.loadedLeg : colours.emptyLeg;
}

function strokeLeg(pen, leg, points, width, { arrows = false, halo = false } = {}) {
  pen.beginPath();
  for (const { x, y, jump } of points) pen[jump ? "moveTo" : "lineTo"](x, y);
  if (halo) {
    Object.assign(pen, { strokeStyle: "white", lineWidth: width + 3 });
    pen.stroke();
  }
  const colour = legColour(leg);
  Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: width });
  if (!legs.loaded[leg]) pen.setLineDash([1.6 * width, 2.2 * width]);
  pen.stroke();
  pen.setLineDash([]);
  if (arrows) drawArrows(pen, points, 1 + width);
}

function drawArrows(pen, points, size) {
  let ahead = 35;
  for (let i = 1; i < points.length; i++) {
    const [a, b] = [points[i - 1], points[i]];
    const length = b.jump ? 0 : Math.hypot(b.x - a.x, b.y - a.y);
    for (; ahead < length; ahead += 200) {
      const [ux, uy] = [(b.x - a.x) / length, (b.y - a.y) / length];
      const [x, y] = [a.x + ux * ahead, a.y + uy * ahead];
      if (!onStage(x, y)) continue;
      pen.beginPath();
      for (const [on, off] of [[2, 0], [-1.5, 1.5], [-0.7, 0], [-1.5, -1.5]]) {
        pen.lineTo(x + size * (on * ux - off * uy), y + size * (on * uy + off * ux));
      }
      pen.fill();
    }
    ahead -= length;
  }
}

/** The legs on the map canvas, for hovering. */
let drawnLegs = [];

function drawLegs(pen, width, arrows) {
  const [first, after] = chosenLegs();
  for (let leg = first; leg < after; leg++) {
    if (isShown(leg)) drawnLegs.push({ leg, points: screenLine(legLine(leg)) });
  }
  drawnLegs.sort((a, b) => legs.loaded[b.leg] - legs.loaded[a.leg]);
  for (const { leg, points } of drawnLegs) strokeLeg(pen, leg, points, width, { arrows });
}

/** The positions of the deliveries and of the pickups. A load that does not move has one stop. */
const stopKinds = () => [[legs.ends, false], [legs.starts, true]].slice(data.places?.onlyVisits ? 1 : 0);

/** The pickups and deliveries of the chosen vehicles that are on the stage. */
function stopsOnStage() {
  const [first, after] = chosenLegs();
  const stops = [];
  for (const [xy, isPickup] of stopKinds()) {
    for (let leg = first; leg < after; leg++) {
      const [x, y] = [screenX(xy[2 * leg]), screenY(xy[2 * leg + 1])];
      if (legs.loaded[leg] && onStage(x, y)) stops.push({ leg, x, y, isPickup });
    }
  }
  return stops;
}

function drawStop(pen, { leg, x, y, isPickup }, radius) {
  const colour = isFleet ? legColour(leg) : colours.ink;
  if (radius < 1.6) {
    pen.fillStyle = colour;
    return pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
  }
  pen.beginPath();
  if (isPickup) pen.arc(x, y, radius * 1.12, 0, 2 * Math.PI);
  else pen.rect(x - 0.85 * radius, y - 0.85 * radius, 1.7 * radius, 1.7 * radius);
  const [fillStyle, strokeStyle] = isPickup ? [colour, "white"] : ["white", colour];
  Object.assign(pen, { fillStyle, strokeStyle, lineWidth: Math.min(radius / 3, 1.3) });
  pen.fill();
  pen.stroke();
  if (radius < 8) return;
  pen.fillStyle = isPickup ? "white" : colours.ink;
  Object.assign(pen, { font: "bold 11px sans-serif", textAlign: "center", textBaseline: "middle" });
  pen.fillText(numberOf(leg), x, y + 0.5, 1.7 * radius);
}

let drawnStops = [];

function drawStops(pen) {
  drawnStops = stopsOnStage();
  const count = drawnStops.length;
  const radius = count <= 70 ? 9 : clamp(42 / Math.sqrt(count), 0.35, 4);
  pen.globalAlpha = clamp(3000 / count, 0.2, 1); // Thousands of stops would blacken the flow map.
  for (const stop of drawnStops) drawStop(pen, stop, radius);
  pen.globalAlpha = 1;
}

/** A star for a start, a cross for an end and a diamond for a depot, beside numbered stops. */
function drawTermini(pen) {
  const shapes = { start: [5, 0.42, 0, 12], end: [4, 0.3, 0.5, 10], depot: [4, 0.71, 0, 10] };
  Object.assign(pen, { fillStyle: colours.ink, strokeStyle: "white", lineWidth: 1.3 });
  for (const [name, [tips, waist, turn, size]] of Object.entries(shapes)) {
    const xy = data.termini[name];
    const radius = xy.length > 40 ? size / 2 : size;
    const lift = name !== "depot" && drawnStops.length && drawnStops.length <= 70 ? 17 : 0;
    for (let i = 0; i < xy.length; i += 2) {
      const [x, y] = [screenX(xy[i]), screenY(xy[i + 1])];
      const covers = drawnStops.some((stop) => lift && Math.hypot(stop.x - x, stop.y - y) < 1);
      pen.beginPath();
      for (let corner = 0; corner < 2 * tips; corner++) {
        const angle = (Math.PI * (corner + 2 * turn)) / tips;
        const reach = corner % 2 ? waist * radius : radius;
        pen.lineTo(x + reach * Math.sin(angle), y - lift * covers - reach * Math.cos(angle));
      }
      pen.closePath();
      pen.fill();
      pen.stroke();
    }
  }
}

function drawMap() {
  const pen = cleared(byId("map"));
  const roadWidth = clamp((60 * closeness()) / Math.sqrt(data.roads.first.length), 0.6, 3);
  strokeLines(pen, data.roads, colours.road, () => (data.places ? 1 : roadWidth));
  if (data.places) drawBackdrop(pen);
  [drawnLegs, drawnStops] = [[], []];
  if (flows) drawFlows(pen);
  else if (legs) drawLegs(pen, legWidth(), true);
  if (legs && state.stops) drawStops(pen);
  drawTermini(pen);
  if (data.places) drawNames(pen);
  if (data.axes) drawAxes(pen);
}

/** A vehicle, filled when it is loaded, and behind it the legs that it drove last. */
function drawVehicle(pen, route, trail) {
  const { leg, along, done, early } = whereIs(route, state.driven);
  if (early || (clock && done && flows)) return;
  const width = trail ? Math.max(legWidth(), 2.5) : 1.5;
  for (let past = Math.max(leg - trail, legs.ofRoute[route]); past < leg; past++) {
    pen.globalAlpha = flows ? 1 - (leg - past) / (trail + 1) : 1;
    if (isShown(past)) strokeLeg(pen, past, screenLine(legLine(past)), flows ? width : legWidth());
  }
  pen.globalAlpha = 1;
  const points = screenLine(legLine(leg, along));
  if (isShown(leg)) strokeLeg(pen, leg, points, width + 1, { halo: trail > 0 });
  pen.beginPath();
  pen.arc(points.at(-1).x, points.at(-1).y, trail ? 7 : 4, 0, 2 * Math.PI);
  const colour = legColour(leg);
  const fillStyle = legs.loaded[leg] && !done ? colour : "white";
  Object.assign(pen, { fillStyle, strokeStyle: colour, lineWidth: trail ? 3 : 2 });
  pen.fill();
  pen.stroke();
}

/** A load: the empty leg that fetches it, its loaded leg, and its two stops. */
function drawLoad(pen, leg) {
  const load = loadOf(leg);
  for (const each of load < 0 ? [leg] : [fetchOf(load), load]) {
    if (each >= 0) strokeLeg(pen, each, screenLine(legLine(each)), 4, { arrows: true, halo: true });
  }
  if (load < 0) return;
  for (const [xy, isPickup] of stopKinds()) {
    const [x, y] = [screenX(xy[2 * load]), screenY(xy[2 * load + 1])];
    drawStop(pen, { leg: load, x, y, isPickup }, 10);
  }
}

function drawLive() {
  const pen = cleared(byId("live"));
  byId("map").classList.toggle("dimmed", state.driven > 0 || (!flows && state.hovered !== null));
  if (state.driven > 0) {
    const busy = busyRoutes();
    const trail = flows ? Math.floor(24 / (busy.length + 3)) : 300;
    for (const route of busy) drawVehicle(pen, route, trail);
  }
  if (state.hovered !== null) drawLoad(pen, state.hovered);
}
