// The slider and its buttons. With no clock, all vehicles set off together and drive at one speed.

const longest = totals.reduce((most, total) => Math.max(most, total), 0);
const SECONDS_A_LOAD = 2;

function describeProgress() {
  const busy = busyRoutes();
  const total = state.route < 0 ? longest : totals[state.route];
  const distance = `${formatLength(Math.min(state.driven, total))} of ${formatLength(total)}`;
  const driven = clock ? formatTime(state.driven) : distance;
  const places = busy.map((route) => whereIs(route, state.driven));
  if (places.every(({ done }) => done)) return `${driven} · finished`;
  if (busy.length > 1) {
    const counts = { loaded: 0, empty: 0, ...(clock && { "at a stop": 0, "not started": 0 }), finished: 0 };
    for (const { leg, done, early, stands } of places) {
      const moves = legs.loaded[leg] ? "loaded" : "empty";
      counts[done ? "finished" : early ? "not started" : stands ? "at a stop" : moves]++;
    }
    const parts = Object.entries(counts).map(([name, count]) => `${count} ${name}`);
    return `${driven} · vehicles: ${parts.join(", ")}`;
  }
  const [{ leg, early, stands }] = places;
  if (early) return `${driven} · not started`;
  const load = loadOf(leg);
  if (load < 0) return `${driven} · empty, to the route's end`;
  const stop = legs.loaded[leg] && state.driven >= odometer[leg] ? "delivery" : "pickup";
  const moving = legs.loaded[leg] ? "carrying" : "empty, to the pickup of";
  const doing = stands ? `at the ${stop} of` : moving;
  const number = `load ${formatNumber(numberOf(load))} of ${formatNumber(routes[busy[0]].loads)}`;
  return `${driven} · ${doing} ${legs.ids[legs.demand[load]]} (${number})`;
}

/** The distance or the time at which a chosen vehicle next reaches a stop, forwards or backwards. */
function nextStop(forwards) {
  const [first, after] = chosenLegs();
  let best = forwards ? longest : 0;
  for (const mark of (clock?.arrives ?? odometer).subarray(first, after)) {
    if (forwards ? state.driven < mark && mark < best : best < mark && mark < state.driven) best = mark;
  }
  return best;
}

function showProgress() {
  if (!legs) return;
  byId("slider").value = state.driven / (longest || 1);
  byId("day-now").style.left = `${(100 * state.driven) / (longest || 1)}%`;
  byId("status").textContent = describeProgress();
  byId("slider").setAttribute("aria-valuetext", byId("status").textContent);
}

function setUpPlayer(moved) {
  if (!legs) return;
  const work = totals.reduce((sum, total, route) => sum + total - (clock?.routeStarts[route] ?? 0), 0);
  const pace = (work || longest) / loadCount / SECONDS_A_LOAD;
  let frame = null;
  const driveTo = (distance) => {
    state.driven = clamp(distance, 0, longest);
    showProgress();
    moved();
  };
  const pause = () => {
    cancelAnimationFrame(frame);
    frame = null;
    byId("play").textContent = "Play";
  };
  const drive = (before) => {
    frame = requestAnimationFrame((now) => {
      driveTo(state.driven + clamp((now - before) / 1000, 0, 0.2) * pace * byId("speed").value);
      if (state.driven < longest) drive(now);
      else pause();
    });
  };
  byId("play").addEventListener("click", () => {
    if (frame !== null) return pause();
    if (state.driven >= longest) state.driven = 0;
    byId("play").textContent = "Pause";
    drive(performance.now());
  });
  byId("slider").addEventListener("input", () => driveTo(byId("slider").value * longest));
  byId("day-chart").addEventListener("click", (event) => driveTo(dayTime(event)));
  if (clock) byId("slider").setAttribute("aria-label", "Time");
  for (const [id, forwards] of [["back", false], ["next", true]]) {
    byId(id).addEventListener("click", () => {
      pause();
      driveTo(nextStop(forwards));
    });
  }
  byId("player").hidden = byId("day-now").hidden = false;
  showProgress();
}
