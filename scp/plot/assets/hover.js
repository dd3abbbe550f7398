// What lies under the pointer, and the tooltip that describes it.

const REACH = 10;

function distanceToSegment({ x, y }, ax, ay, bx, by) {
  const [dx, dy] = [bx - ax, by - ay];
  const share = clamp(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.hypot(x - ax - share * dx, y - ay - share * dy);
}

/** The item within reach that has the least distance, or undefined. */
function nearest(items, distanceOf) {
  let [best, least] = [undefined, REACH];
  for (const item of items) {
    const distance = distanceOf(item);
    if (distance <= least) [best, least] = [item, distance];
  }
  return best;
}

function legAt(pixel) {
  const stop = nearest(drawnStops, ({ x, y }) => Math.hypot(x - pixel.x, y - pixel.y));
  const toLine = ({ points }) => points.reduce((least, b, i) => {
    const a = b.jump ? b : points[Math.max(i - 1, 0)];
    return Math.min(least, distanceToSegment(pixel, a.x, a.y, b.x, b.y));
  }, Infinity);
  return (stop ?? nearest(drawnLegs, toLine))?.leg ?? null;
}

function flowLineAt(pixel) {
  const { first, xy } = flows.lines;
  return nearest(flows.loaded.keys(), (line) => {
    let least = Infinity;
    for (let v = 2 * first[line] + 2; v < 2 * first[line + 1]; v += 2) {
      const ends = [screenX(xy[v - 2]), screenY(xy[v - 1]), screenX(xy[v]), screenY(xy[v + 1])];
      least = Math.min(least, distanceToSegment(pixel, ...ends));
    }
    return chosenDrives(line) ? least : Infinity;
  });
}

/** Where a load is picked up and delivered, if those places have names. */
function describePlaces(load) {
  if (!legs.places) return [];
  const [from, to] = [load, legs.lengths.length + load].map((end) => legs.placeNames[legs.places[end]]);
  if (from && from === to) return [`At ${from}`];
  return [from && `From ${from}`, to && `To ${to}`].filter(Boolean);
}

function describeLeg(leg) {
  const [load, route] = [loadOf(leg), routes[routeOf(leg)]];
  const vehicle = isFleet ? [`Vehicle ${route.vehicle}`] : [];
  if (load < 0) {
    const arrival = clock ? [`Arrives: ${formatTime(clock.arrives[leg])}`] : [];
    return ["To the route's end", ...vehicle, ...arrival, `Empty: ${formatLength(legs.lengths[leg])}`];
  }
  const fetch = fetchOf(load);
  return [
    `Demand ${legs.ids[legs.demand[load]]}`,
    ...vehicle,
    ...describePlaces(load),
    `Load ${formatNumber(numberOf(load))} of ${formatNumber(route.loads)}`,
    ...describeTimes(load),
    `Empty to its pickup: ${formatLength(fetch < 0 ? 0 : legs.lengths[fetch])}`,
    `Loaded: ${formatLength(legs.lengths[load])}`,
  ];
}

function describeFlow(line) {
  const trips = (kind) => formatNumber(Math.round(10 * flows[kind][line]) / 10);
  const whose = isFleet ? ", all vehicles" : "";
  return [
    `${data.places ? "Link" : "Road"} ${flows.names[line]}`.trim() + whose,
    `Loaded trips: ${trips("loaded")}`,
    `Empty trips: ${trips("empty")}`,
  ];
}

/** Describe what is at this pixel; null clears the tooltip. */
function hover(pixel) {
  const tip = byId("tip");
  state.hovered = pixel && legAt(pixel);
  const line = pixel && flows && state.hovered === null ? flowLineAt(pixel) : undefined;
  tip.hidden = state.hovered === null && line === undefined;
  if (tip.hidden) return;
  const rows = state.hovered === null ? describeFlow(line) : describeLeg(state.hovered);
  tip.replaceChildren(...rows.map((row) => element("div", row)));
  const beside = (at, size, room) => `${Math.max(at + size + 16 < room ? at + 16 : at - size - 16, 0)}px`;
  Object.assign(tip.style, { left: 0, top: 0 });
  const [width, height] = [tip.offsetWidth, tip.offsetHeight];
  tip.style.left = beside(pixel.x, width, view.width);
  tip.style.top = beside(pixel.y, height, view.height);
}
