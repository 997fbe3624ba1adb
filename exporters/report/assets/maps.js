
/** The opacity of the dies beside a chosen one. */
const DIMMED = 0.22;

const contains = (box, x, y) => box[0] <= x && x < box[2] && box[1] <= y && y < box[3];

/** The number of the line that a position lies in, from 0. */
function lineAt(borders, position) {
  let low = 0;
  let high = borders.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (borders[middle] <= position) low = middle;
    else high = middle;
  }
  return low;
}

/** The rectangle between the cuts around a point. */
function pieceAround(xs, ys, x, y) {
  const column = lineAt(xs, x);
  const row = lineAt(ys, y);
  return [xs[column], ys[row], xs[column + 1], ys[row + 1]];
}

/** One plate of the scene, which src/scene.rs describes. It counts as one shot at the origin. */
class PlateMap {
  /** The number of the die whose chips are lit. */
  chosen = null;
  /** The chip whose place was chosen in the details. */
  marked = null;

  /** @param {object[]} [dies] Those of another map of this plate, which then need not be made again. */
  constructor(plate, kerf, dies) {
    this.plate = plate;
    this.kerf = kerf;
    this.extent = plate.outline;
    this.cuts = plate.borders;
    this.shots = [{ number: 1, x: 0, y: 0, good: "" }];
    this.blocks = new Map(plate.blocks?.map(([xs, ys]) => [`${xs[0]} ${ys[0]}`, [xs, ys]]));
    this.dies = dies ?? plate.dies.map((die, index) => this.placed(die, index));
    this.diesByKind = new Map();
    for (const die of this.dies) {
      if (!this.diesByKind.has(die.kind)) this.diesByKind.set(die.kind, []);
      this.diesByKind.get(die.kind).push(die);
    }
  }

  placed([kind, x, y, turned, spare], index) {
    const [name, width, height, fill, ink, number = kind + 1] = this.plate.kinds[kind];
    const box = turned ? [x, y, x + height, y + width] : [x, y, x + width, y + height];
    const die = { index, kind, number, name, fill, ink, turned, spare, box };
    const [xs, ys] = this.plate.borders;
    if (xs.length) {
      const [column, row] = [lineAt(xs, x), lineAt(ys, y)];
      const borders = this.blocks.get(`${xs[column]} ${ys[row]}`) ?? [xs, ys];
      return { ...die, cell: pieceAround(...borders, x, y), column, row };
    }
    // Without a grid, a die's cell is the die with its half streets.
    const [across, up] = this.plate.gridless.streets.map((street) => street / 2);
    return { ...die, cell: [box[0] - across, box[1] - up, box[2] + across, box[3] + up] };
  }

  /** The rectangle between the middles of the cuts around a chip. Only its size counts. */
  pieceOf({ die }) {
    return die.cell;
  }

  isGood(shot, die) {
    return shot.good[die.index] !== "0";
  }

  /** The good chips of one kind. */
  *chips(kind) {
    const dies = this.diesByKind.get(kind);
    for (const shot of this.shots) {
      for (const die of dies) if (this.isGood(shot, die)) yield { shot, die };
    }
  }

  /** The good chip at a point, if there is one. */
  chipAt(x, y) {
    const shot = this.shots.find((shot) => contains(this.plate.outline, x - shot.x, y - shot.y));
    const die = shot && this.dies.find((die) => contains(die.cell, x - shot.x, y - shot.y));
    return die && this.isGood(shot, die) ? { shot, die } : null;
  }

  /** @param {Viewport} view */
  paint(view) {
    const size = this.plate.gridless?.size ?? this.plate.borders.map((borders) => borders.at(-1));
    view.pen.fillStyle = view.colours.frame;
    view.pen.fillRect(...view.rect(this.extent));
    view.pen.fillStyle = view.colours.waste;
    view.pen.fillRect(...view.rect([0, 0, ...size]));
    this.paintDies(view, this.shots);
    this.paintSegments(view, this.shots);
    this.paintCuts(view);
    this.paintMarked(view);
  }

  /** Paints a double frame, which stands out on every colour. */
  paintMarked(view) {
    if (!this.marked) return;
    const { shot, die } = this.marked;
    for (const [colour, width] of [[view.colours.paper, 7], [view.colours.ink, 3]]) {
      view.pen.strokeStyle = colour;
      view.pen.lineWidth = width;
      view.pen.strokeRect(...view.rect(die.box, shot.x, shot.y));
    }
  }

  paintDies(view, shots) {
    const pen = view.pen;
    const lit = [];
    // To change the pen takes longer than to fill a chip, so the dies go kind by kind.
    for (const [kind, dies] of this.diesByKind) {
      pen.globalAlpha = this.chosen === null || this.chosen === kind ? 1 : DIMMED;
      pen.fillStyle = dies[0].fill;
      this.eachShown(view, dies, shots, true, (rect) => {
        pen.fillRect(rect[0], rect[1], rect[2], rect[3]);
        if (kind === this.chosen) lit.push(rect);
      });
      this.paintCaptions(view, dies, shots);
    }
    pen.globalAlpha = this.chosen === null ? 1 : DIMMED;
    pen.fillStyle = view.colours.lost;
    const partial = shots.filter((shot) => shot.good);
    this.eachShown(view, this.dies, partial, false, (rect) => pen.fillRect(...rect));
    pen.globalAlpha = 1;
    // A rim lets even one small, pale chip be found. Many of them would run together.
    if (lit.length > 2000) return;
    pen.strokeStyle = view.colours.ink;
    pen.lineWidth = 1.2;
    for (const rect of lit) pen.strokeRect(...rect);
  }

  /** Calls `paint` with the place on the canvas of each chip that is good, or of each that is not. */
  eachShown(view, dies, shots, isGood, paint) {
    for (const shot of shots) {
      for (const die of dies) {
        if (this.isGood(shot, die) !== isGood || !view.shows(die.box, shot.x, shot.y)) continue;
        paint(view.rect(die.box, shot.x, shot.y), die, shot);
      }
    }
  }

  /** For the dies of one kind. */
  paintCaptions(view, dies, shots) {
    const pen = view.pen;
    if (Math.min(...view.rect(dies[0].box).slice(2)) < 9) return;
    const captions = new Map();
    // A dimmed die keeps its caption at full strength.
    pen.fillStyle = pen.globalAlpha < 1 ? view.colours.ink : dies[0].ink;
    pen.globalAlpha = 1;
    this.eachShown(view, dies, shots, true, ([x, y, width, height], die) => {
      if (!captions.has(die.turned)) captions.set(die.turned, this.caption(pen, die, width, height));
      const lines = captions.get(die.turned);
      const top = y + height / 2 - 6.5 * (lines.length - 1);
      lines.forEach((line, index) => pen.fillText(line, x + width / 2, top + 13 * index));
    });
  }

  /** As much of a die's number and name as fits. It sets the font. */
  caption(pen, die, width, height) {
    pen.font = `${Math.min(11, Math.floor(Math.min(width, height) - 1))}px sans-serif`;
    const fits = (line) => pen.measureText(line).width < width - 1;
    const number = `${die.number}`;
    const marked = die.turned ? `${number} ↺` : number;
    if (height > 30 && fits(marked) && fits(die.name)) return [marked, die.name];
    return [marked, number].filter(fits).slice(0, 1);
  }

  /** The cuts within blocks in blue, or the lanes in red. They are left out where they would hide the dies. */
  paintSegments(view, shots) {
    const segments = this.plate.segments ?? [];
    const [, , shotWidth, shotHeight] = view.rect(this.plate.outline);
    if (shotWidth * shotHeight < 30 * segments.length) return;
    const width = Math.max(this.kerf * view.scale, 0.5);
    view.pen.fillStyle = `rgb(${this.plate.gridless ? view.colours.cut : view.colours.block} / ${width > 2 ? 0.5 : 1})`;
    for (const shot of shots) {
      for (const [left, bottom, right, top] of segments) {
        const [x, y] = [view.x(shot.x + left), view.y(shot.y + top)];
        const [across, up] = [(right - left) * view.scale, (top - bottom) * view.scale];
        view.pen.fillRect(x - width / 2, y - width / 2, across + width, up + width);
      }
    }
  }

  /** As wide as the kerf. They fade where they lie so close that they would hide the dies. */
  paintCuts(view) {
    const [left, bottom, right, top] = this.extent;
    const [xs, ys] = this.cuts;
    const width = Math.max(this.kerf * view.scale, 0.5);
    const gap = view.scale * Math.min((right - left) / xs.length, (top - bottom) / ys.length);
    view.pen.fillStyle = `rgb(${view.colours.cut} / ${Math.min(width > 2 ? 0.5 : 1, gap / 20)})`;
    for (const x of xs) view.pen.fillRect(view.x(x) - width / 2, view.y(top), width, (top - bottom) * view.scale);
    for (const y of ys) view.pen.fillRect(view.x(left), view.y(y) - width / 2, (right - left) * view.scale, width);
  }
}

class WaferMap extends PlateMap {
  /** @param {PlateMap} plateMap */
  constructor({ plate, kerf, dies }) {
    super(plate, kerf, dies);
    this.wafer = plate.wafer;
    const { radius, piece, pitch, cuts } = this.wafer;
    this.extent = piece?.bounds ?? [-radius, -radius, radius, radius];
    this.cuts = cuts;
    this.shots = [];
    for (const [x, y, count, good] of this.wafer.shots) {
      for (let step = 0; step < count; step++) {
        this.shots.push({ number: this.shots.length + 1, x: x + step * pitch, y, good });
      }
    }
  }

  /** @param {Viewport} view */
  paint(view) {
    const pen = view.pen;
    const rim = this.rim(view, 0);
    const shots = this.shots.filter((shot) => view.shows(this.plate.outline, shot.x, shot.y));
    pen.fillStyle = view.colours.waste;
    pen.fill(rim);
    this.paintDies(view, shots);
    this.paintSegments(view, shots);
    pen.fillStyle = view.colours.keepOut;
    for (const zone of this.wafer.keepOut) pen.fillRect(...view.rect(zone));
    this.paintCuts(view);
    pen.strokeStyle = view.colours.ink;
    if (this.wafer.stepping && this.dies.length > 1) this.paintShots(view, shots);
    pen.lineWidth = 2;
    for (const mark of this.wafer.marks) pen.strokeRect(...view.rect(mark));

    // To paint over what hangs beyond the rim is much faster than to clip each chip.
    const beyond = new Path2D(rim);
    beyond.rect(...view.rect(view.visible));
    pen.fillStyle = view.colours.paper;
    pen.fill(beyond, "evenodd");
    pen.lineWidth = 1.2;
    pen.stroke(rim);
    pen.strokeStyle = `rgb(${view.colours.block})`;
    pen.lineWidth = 0.6;
    pen.stroke(this.rim(view, this.wafer.edge));
    this.paintMarked(view);
    if (this.wafer.stepping) paintShotNumbers(view, this.plate.outline, shots);
  }

  paintShots(view, shots) {
    const [, , width, height] = view.rect(this.plate.outline);
    if (Math.min(width, height) < 10) return;
    view.pen.lineWidth = this.chosen === null ? 0.8 : 0.3;
    for (const shot of shots) view.pen.strokeRect(...view.rect(this.plate.outline, shot.x, shot.y));
  }

  /** The rim, or the line that runs so far inside it. */
  rim(view, inset) {
    const { bottom, notch, piece } = this.wafer;
    const path = new Path2D();
    if (piece) {
      for (const [x, y] of inset === 0 ? piece.edge : piece.usable) path.lineTo(view.x(x), view.y(y));
      path.closePath();
      return path;
    }
    const radius = this.wafer.radius - inset;
    const hasNotch = inset === 0 && notch > 0;
    // The circle has a gap at the bottom, of twice this angle.
    const gap = hasNotch ? Math.asin(notch / radius) : Math.acos(Math.min(1, -(bottom + inset) / radius));
    path.arc(view.x(0), view.y(0), radius * view.scale, Math.PI / 2 + gap, 2.5 * Math.PI - gap);
    if (hasNotch) path.lineTo(view.x(0), view.y(bottom + notch));
    path.closePath();
    return path;
  }
}

/** A wafer as one dicing plan saws it. Its good chips are those that the plan wins. */
class PlanMap extends WaferMap {
  /** @param {PlateMap} plateMap */
  constructor(plateMap, index) {
    super(plateMap);
    this.plan = this.wafer.plans[index];
    this.cuts = this.plan.cuts;
    // What was good before dicing is still needed, to tell the dies that are given up from the lost ones.
    this.shots = this.shots.map((shot, index) => ({ ...shot, usable: shot.good, good: this.plan.won[index] }));
  }

  pieceOf({ shot, die }) {
    return pieceAround(...this.cuts, shot.x + die.box[0], shot.y + die.box[1]);
  }

  paintDies(view, shots) {
    super.paintDies(view, shots);
    const pen = view.pen;
    pen.fillStyle = view.colours.paper;
    pen.strokeStyle = view.colours.keepOut;
    pen.lineWidth = 0.4;
    this.eachShown(view, this.dies, shots, false, (rect, die, shot) => {
      if (shot.usable[die.index] === "0") return;
      pen.fillRect(...rect);
      pen.strokeRect(...rect);
    });
  }
}
