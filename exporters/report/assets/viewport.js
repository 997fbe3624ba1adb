
/**
 * A canvas that zooms and pans. It shows one map at a time, in nanometres with y up.
 * @typedef {[number, number, number, number]} Box Left, bottom, right and top.
 * @typedef {{extent: Box, paint: (view: Viewport) => void}} Drawing
 */
class Viewport {
  /** A pointer that has moved further has dragged, not clicked. */
  static CLICK_PIXELS = 4;
  /** At the most, a pixel is 50 nm. */
  static LARGEST_SCALE = 1 / 50;
  /** About 300 dots to the inch. */
  static PRINT_DENSITY = 3;

  /**
   * @param {HTMLElement} figure
   * @param {{hover: (x: number, y: number) => void, click: (x: number, y: number) => void}} listener
   */
  constructor(figure, listener) {
    this.canvas = figure.querySelector("canvas");
    this.pen = this.canvas.getContext("2d");
    for (const button of figure.querySelectorAll("[data-zoom]")) {
      button.onclick = () => this.zoomBy(Number(button.dataset.zoom), ...this.centre);
    }
    this.canvas.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    this.followPointer(listener);
    const isResized = () => this.size !== `${this.canvas.clientWidth} ${this.canvas.clientHeight}`;
    addEventListener("beforeprint", () => this.paint(Viewport.PRINT_DENSITY));
    new ResizeObserver(() => isResized() && this.paint()).observe(this.canvas);
  }

  /** @param {Drawing} drawing */
  show(drawing) {
    this.drawing = drawing;
    this.zoom = 1;
    this.zoomBy(0, 0, 0);
  }

  /** Keeps the point (x, y) in its place. The whole map is as far out as it goes. */
  zoomBy(factor, x, y) {
    const zoom = Math.max(1, Math.min(this.zoom * factor, Viewport.LARGEST_SCALE / this.fittingScale()));
    const [left, bottom, right, top] = this.drawing.extent;
    const shrink = this.zoom / zoom;
    this.zoom = zoom;
    if (zoom === 1) this.moveTo((left + right) / 2, (bottom + top) / 2);
    else this.moveTo(x + (this.centre[0] - x) * shrink, y + (this.centre[1] - y) * shrink);
  }

  moveTo(x, y) {
    const [left, bottom, right, top] = this.drawing.extent;
    this.centre = [Math.min(Math.max(x, left), right), Math.min(Math.max(y, bottom), top)];
    this.repaint();
  }

  onWheel(event) {
    // Where there is nothing to zoom out of, the wheel scrolls the page.
    if (event.deltaY > 0 && this.zoom === 1) return;
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
    this.zoomBy(Math.exp(-pixels / 300), ...this.pointAt(event));
  }

  followPointer(listener) {
    let grip = null;
    this.canvas.onpointerdown = (event) => {
      if (event.button !== 0) return;
      grip = { x: event.clientX, y: event.clientY, centre: this.centre, hasMoved: false };
      this.canvas.setPointerCapture(event.pointerId);
    };
    this.canvas.onpointermove = (event) => {
      if (!grip) return listener.hover(...this.pointAt(event));
      const across = event.clientX - grip.x;
      const down = event.clientY - grip.y;
      grip.hasMoved ||= Math.hypot(across, down) > Viewport.CLICK_PIXELS;
      if (grip.hasMoved) this.moveTo(grip.centre[0] - across / this.scale, grip.centre[1] + down / this.scale);
    };
    this.canvas.onpointerup = (event) => {
      if (grip && !grip.hasMoved) listener.click(...this.pointAt(event));
      grip = null;
    };
    this.canvas.onpointercancel = () => (grip = null);
  }

  pointAt({ offsetX, offsetY }) {
    return [this.visible[0] + offsetX / this.scale, this.visible[3] - offsetY / this.scale];
  }

  fittingScale() {
    const [left, bottom, right, top] = this.drawing.extent;
    // The scale bar needs its room.
    return Math.min((this.canvas.clientWidth - 24) / (right - left), (this.canvas.clientHeight - 52) / (top - bottom));
  }

  /** Paints once before the next frame, however often it is asked. */
  repaint() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.paint());
  }

  paint(density = devicePixelRatio) {
    cancelAnimationFrame(this.frame);
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!this.drawing || !width) return;
    this.size = `${width} ${height}`;
    this.canvas.width = width * density;
    this.canvas.height = height * density;
    this.pen.scale(density, density);
    // In a print, Chromium keeps what is drawn beyond the canvas.
    this.pen.rect(0, 0, width, height);
    this.pen.clip();
    this.pen.textAlign = "center";
    this.pen.textBaseline = "middle";
    this.scale = this.fittingScale() * this.zoom;
    const [x, y] = this.centre;
    const across = width / 2 / this.scale;
    const up = height / 2 / this.scale;
    this.visible = [x - across, y - up, x + across, y + up];
    this.drawing.paint(this);
    this.paintScaleBar(width, height);
  }

  paintScaleBar(width, height) {
    const most = width / 6 / this.scale;
    const decade = 10 ** Math.floor(Math.log10(most));
    const length = decade * [5, 2, 1].find((step) => step * decade <= most);
    this.pen.fillStyle = "#fffd";
    this.pen.fillRect(0, height - 26, Math.max(length * this.scale, 50) + 12, 26);
    this.pen.fillStyle = "#1c2530";
    this.pen.fillRect(6, height - 7, length * this.scale, 2);
    this.pen.font = "11px sans-serif";
    this.pen.textAlign = "left";
    this.pen.fillText(`${length / 1e6} mm`, 6, height - 16);
  }

  x(x) {
    return (x - this.visible[0]) * this.scale;
  }

  y(y) {
    return (this.visible[3] - y) * this.scale;
  }

  /**
   * A box that is moved by (x, y), as the canvas's methods take it.
   * @param {Box} box
   */
  rect(box, x = 0, y = 0) {
    return [this.x(box[0] + x), this.y(box[3] + y), (box[2] - box[0]) * this.scale, (box[3] - box[1]) * this.scale];
  }

  /** @param {Box} box */
  shows(box, x, y) {
    const visible = this.visible;
    return box[0] + x < visible[2] && box[2] + x > visible[0] && box[1] + y < visible[3] && box[3] + y > visible[1];
  }
}
