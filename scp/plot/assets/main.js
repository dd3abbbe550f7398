// Connect the parts. While a large map is panned or zoomed, its last picture is moved instead.

const isLight = data.roads.xy.length + (legs?.pieces.length ?? 0) + (flows?.loaded.length ?? 0) < 2500;
let drawnView = null;
let settling = null;

function redraw() {
  clearTimeout(settling);
  drawMap();
  drawnView = { ...view };
  byId("map").style.transform = "";
  drawLive();
  showScale();
}

function viewMoved() {
  pointed(null);
  if (isLight) return redraw();
  const ratio = view.scale / drawnView.scale;
  const left = screenX(drawnView.x) - (ratio * view.width) / 2;
  const top = screenY(drawnView.y) - (ratio * view.height) / 2;
  byId("map").style.transform = `translate(${left}px, ${top}px) scale(${ratio})`;
  [drawnLegs, drawnStops] = [[], []];
  if (state.driven > 0) drawLive();
  showScale();
  clearTimeout(settling);
  settling = setTimeout(redraw, 150);
}

function pointed(pixel) {
  const before = state.hovered;
  hover(pixel);
  if (state.hovered !== before) drawLive();
}

function choiceChanged() {
  hover(null);
  redraw();
  drawDay();
  showProgress();
}

function resized() {
  measureStage();
  redraw();
  drawDay();
}

fillSummary();
fillSwitches(choiceChanged);
fillVehicles(choiceChanged);
setUpDay();
setUpPlayer(drawLive);
followPointers(viewMoved, pointed);
followWheelAndKeys(viewMoved);
resized();
new ResizeObserver(() => {
  if (stage.clientWidth !== view.width || stage.clientHeight !== view.height) resized();
}).observe(stage);
