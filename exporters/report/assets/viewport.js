
/**
 * A canvas that zooms and pans. It shows one map at a time, in nanometres with y up.
 * @typedef {[number, number, number, number]} Box Left, bottom, right and top.
 * @typedef {{extent: Box, paint: (view: Viewport) => void}} Drawing
 */
class Viewport {
  /** At the most, a pixel is 50 nm. */
  static LARGEST_SCALE = 1 / 50;
  /** About 300 dots to the inch. */
  static PRINT_DENSITY = 3;
  /** The side of a printed map in pixels, which is 85 mm. Firefox does not tell a script the page's layout. */
  static PRINT_SIDE = 320;

  /** The colours on paper or on a light screen, and those on a dark screen. */
  static LIGHT = { paper: "#fff", ink: "#1c2530", waste: "#eceef0", lost: "#c4c8cc", frame: "#d9dee6", keepOut: "#8a93a0", cut: "168 32 26", block: "11 92 173" };
  static DARK = { paper: "#161b22", ink: "#e6eaef", waste: "#2a313b", lost: "#4c5560", frame: "#39424e", keepOut: "#8a93a0", cut: "255 125 115", block: "130 185 245" };

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    this.pen = canvas.getContext("2d");
    const isResized = () => this.paintedSides !== String(this.sides);
    new ResizeObserver(() => isResized() && this.paint()).observe(canvas);
    this.darkScreen = matchMedia("screen and (prefers-color-scheme: dark)");
    this.darkScreen.onchange = () => this.paint();
    for (const [name, isPrinting] of [["beforeprint", true], ["afterprint", false]]) {
      addEventListener(name, () => {
        this.isPrinting = isPrinting;
        this.paint();
      });
    }
  }

  get colours() {
    return this.darkScreen.matches && !this.isPrinting ? Viewport.DARK : Viewport.LIGHT;
  }

  /** The width and the height in pixels. */
  get sides() {
    if (this.isPrinting) return [Viewport.PRINT_SIDE, Viewport.PRINT_SIDE];
    return [this.canvas.clientWidth, this.canvas.clientHeight];
  }

  /** Pixels in a nanometre. */
  get currentScale() {
    return this.fittingScale() * this.zoom;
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

  /** Moves the map to the right and downwards by so many pixels. */
  panBy(across, down) {
    this.moveTo(this.centre[0] - across / this.currentScale, this.centre[1] + down / this.currentScale);
  }

  /**
   * Shows a box in the middle, with its surroundings.
   * @param {Box} box
   */
  zoomTo([left, bottom, right, top]) {
    const [width, height] = this.sides;
    const scale = Math.min(width / (right - left), height / (top - bottom)) / 4;
    this.zoomBy(scale / this.currentScale, ...this.centre);
    this.moveTo((left + right) / 2, (bottom + top) / 2);
  }

  /** The point of the map under a pointer or a finger. */
  pointAt({ clientX, clientY }) {
    const { x, y, width, height } = this.canvas.getBoundingClientRect();
    const across = (clientX - x - width / 2) / this.currentScale;
    const down = (clientY - y - height / 2) / this.currentScale;
    return [this.centre[0] + across, this.centre[1] - down];
  }

  fittingScale() {
    const [left, bottom, right, top] = this.drawing.extent;
    const [width, height] = this.sides;
    // The scale bar needs its room.
    return Math.min((width - 24) / (right - left), (height - 52) / (top - bottom));
  }

  /** Paints once before the next frame, however often it is asked. */
  repaint() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.paint());
  }

  paint() {
    cancelAnimationFrame(this.frame);
    const density = this.isPrinting ? Viewport.PRINT_DENSITY : devicePixelRatio;
    const [width, height] = this.sides;
    if (!this.drawing || !width) return;
    this.paintedSides = String(this.sides);
    this.canvas.width = width * density;
    this.canvas.height = height * density;
    this.pen.scale(density, density);
    // In a print, Chromium keeps what is drawn beyond the canvas.
    this.pen.rect(0, 0, width, height);
    this.pen.clip();
    this.pen.textAlign = "center";
    this.pen.textBaseline = "middle";
    // Painting asks for the scale very often, and measuring the canvas is slow.
    this.scale = this.currentScale;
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
    this.pen.fillStyle = this.colours.paper;
    this.pen.fillRect(0, height - 24, Math.max(length * this.scale, 50) + 12, 24);
    this.pen.fillStyle = this.colours.ink;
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
