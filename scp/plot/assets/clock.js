// The chart of a timed plan: the vehicles in use through the day, or the chosen vehicle's day.

/** A time as the plan's summary writes it. `time` counts from the first vehicle's start. */
function formatTime(time) {
  const whole = Math.round(clock.first + time);
  const pad = (number) => String(Math.floor(number)).padStart(2, "0");
  const size = Math.abs(whole);
  const text = clock.origin === null
    ? `${whole < 0 ? "-" : ""}${pad(size / 3600)}:${pad((size / 60) % 60)}:${pad(size % 60)}`
    : new Date(1000 * (clock.origin + whole)).toISOString().replace("T", " ").slice(0, -5);
  return text.replace(/:00$/, "");
}

/** When a load's loading starts. A route with no start begins with it. */
function pickupTime(load) {
  const fetch = fetchOf(load);
  return fetch < 0 ? clock.routeStarts[routeOf(load)] : clock.works[fetch];
}

/** A line about a vehicle's wait at the end of a leg, if it has to wait. */
function describeWait(leg, stop) {
  const wait = leg < 0 ? 0 : clock.works[leg] - clock.arrives[leg];
  return wait < 0.5 ? [] : [`Waits at the ${stop}: ${formatLength(Math.round(wait), "s")}`];
}

function describeTimes(load) {
  if (!clock) return [];
  return [
    ...describeWait(fetchOf(load), "pickup"),
    `Pickup: ${formatTime(pickupTime(load))}`,
    ...describeWait(load, "delivery"),
    `Delivery: ${formatTime(clock.works[load])}`,
  ];
}

/** The bars of a route as [state, from, to], with the states in the order of `clock.states`. */
function routeBars(route) {
  const bars = [[1, clock.routeStarts[route], clock.routeEnds[route]]];
  for (let leg = legs.ofRoute[route]; leg < legs.ofRoute[route + 1]; leg++) {
    bars.push([legs.loaded[leg] ? 0 : 2, clock.leaves[leg], clock.arrives[leg]]);
    bars.push([3, clock.arrives[leg], clock.works[leg]]);
  }
  return bars;
}

function drawDay() {
  if (!clock) return;
  const [canvas, kinds] = [byId("day-chart"), clock.states.length];
  const width = (canvas.width = Math.round(canvas.clientWidth * devicePixelRatio));
  const height = (canvas.height = Math.round(canvas.clientHeight * devicePixelRatio));
  const pen = canvas.getContext("2d");
  const x = (time) => Math.round((width * time) / (clock.length || 1));
  const fill = (kind, from, to, top, size) => {
    pen.fillStyle = clock.states[kind][1];
    pen.fillRect(x(from), top, x(to) - x(from), size);
  };
  const isAlone = Boolean(legs) && state.route >= 0;
  byId("day-title").textContent = isAlone
    ? `Vehicle ${routes[state.route].vehicle}`
    : `Vehicles in use, of ${formatNumber(clock.vehicles)}`;
  if (isAlone) return routeBars(state.route).forEach((bar) => fill(...bar, height / 4, height / 2));
  for (let step = 0; step + 1 < clock.steps.length; step++) {
    for (let kind = 0, top = height; kind < kinds; kind++) {
      const size = (height * clock.inUse[kinds * step + kind]) / clock.vehicles;
      fill(kind, clock.steps[step], clock.steps[step + 1], (top -= size), size);
    }
  }
}

/** The times under the chart are the day's ends, and between them the one under the pointer. */
function setUpDay() {
  if (!clock) return;
  const isSeen = (kind) => clock.inUse.some((count, at) => count && at % clock.states.length === kind);
  clock.states.forEach(([name, colour], kind) => {
    const swatch = element("i");
    swatch.style.background = colour;
    if (isSeen(kind)) byId("day-key").append(element("span", swatch, name));
  });
  const [start, pointed, end] = byId("day-times").children;
  [start.textContent, end.textContent] = clock.ends;
  byId("day-chart").addEventListener("pointermove", (event) => {
    pointed.textContent = formatTime(60 * Math.round((clock.first + dayTime(event)) / 60) - clock.first);
  });
  byId("day-chart").addEventListener("pointerleave", () => pointed.replaceChildren());
  byId("day").hidden = false;
}

const dayTime = (event) => clamp(event.offsetX / event.target.clientWidth, 0, 1) * clock.length;
