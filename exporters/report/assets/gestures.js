
/** A mouse that has moved further has dragged, not clicked. */
const CLICK_PIXELS = 4;
/** How far an arrow key moves a map. */
const KEY_PIXELS = 40;

/**
 * Lets the buttons of a figure, the mouse, the keyboard and two fingers zoom and pan its map.
 * @param {Viewport} view
 * @param {{hover: (x: number, y: number) => void, click: (x: number, y: number) => void}} listener
 */
function followGestures(figure, view, listener) {
  for (const button of figure.querySelectorAll("[data-zoom]")) {
    button.onclick = () => view.zoomBy(Number(button.dataset.zoom), ...view.centre);
  }
  followWheel(view);
  followPointer(view, listener);
  followKeys(view);
  followTwoFingers(view);
}

function followWheel(view) {
  const onWheel = (event) => {
    // Where there is nothing to zoom out of, the wheel scrolls the page.
    if (event.deltaY > 0 && view.zoom === 1) return;
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
    view.zoomBy(Math.exp(-pixels / 300), ...view.pointAt(event));
  };
  view.canvas.addEventListener("wheel", onWheel, { passive: false });
}

/** A mouse drags the map. A finger only taps, since its swipe scrolls the page. */
function followPointer(view, listener) {
  let grip = null;
  view.canvas.onpointerdown = (event) => {
    const canClick = event.button === 0 && event.isPrimary;
    grip = canClick ? { x: event.clientX, y: event.clientY, centre: view.centre, hasMoved: false } : null;
    if (grip) view.canvas.setPointerCapture(event.pointerId);
  };
  view.canvas.onpointermove = (event) => {
    if (!grip) return listener.hover(...view.pointAt(event));
    const across = event.clientX - grip.x;
    const down = event.clientY - grip.y;
    grip.hasMoved ||= Math.hypot(across, down) > CLICK_PIXELS;
    if (!grip.hasMoved || event.pointerType === "touch") return;
    view.centre = grip.centre;
    view.panBy(across, down);
  };
  view.canvas.onpointerup = (event) => {
    if (grip && !grip.hasMoved) listener.click(...view.pointAt(event));
    grip = null;
  };
  view.canvas.onpointercancel = () => (grip = null);
}

function followKeys(view) {
  const zoomBy = (factor) => () => view.zoomBy(factor, ...view.centre);
  const actions = new Map([
    ["ArrowLeft", () => view.panBy(KEY_PIXELS, 0)],
    ["ArrowRight", () => view.panBy(-KEY_PIXELS, 0)],
    ["ArrowUp", () => view.panBy(0, KEY_PIXELS)],
    ["ArrowDown", () => view.panBy(0, -KEY_PIXELS)],
    ["+", zoomBy(2)],
    // On many keyboards this is the key of the plus, without Shift.
    ["=", zoomBy(2)],
    ["-", zoomBy(0.5)],
    ["0", zoomBy(0)],
  ]);
  view.canvas.onkeydown = (event) => {
    const isForBrowser = event.ctrlKey || event.metaKey || event.altKey;
    if (isForBrowser || !actions.has(event.key)) return;
    event.preventDefault();
    actions.get(event.key)();
  };
}

/** Two fingers zoom by their distance, and pan by the point between them. */
function followTwoFingers(view) {
  let before = null;
  const onTouch = (event) => {
    const now = event.targetTouches.length === 2 ? spanOf(...event.targetTouches) : null;
    // Otherwise the browser would scroll the page.
    if (now && event.cancelable) event.preventDefault();
    if (now && before) {
      view.panBy(now.clientX - before.clientX, now.clientY - before.clientY);
      view.zoomBy(now.length / before.length, ...view.pointAt(now));
    }
    before = now;
  };
  for (const name of ["touchstart", "touchmove", "touchend", "touchcancel"]) {
    view.canvas.addEventListener(name, onTouch, { passive: false });
  }
}

/** The point between two fingers, and their distance. */
function spanOf(first, second) {
  return {
    clientX: (first.clientX + second.clientX) / 2,
    clientY: (first.clientY + second.clientY) / 2,
    length: Math.max(1, Math.hypot(first.clientX - second.clientX, first.clientY - second.clientY)),
  };
}
