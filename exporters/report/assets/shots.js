
/** The height of a shot's number with its background, in pixels. */
const TAG_HEIGHT = 12;
/** The largest part of a shot that its number may cover. */
const LARGEST_COVER = 0.25;

/**
 * Paints each shot's number in its upper left corner. If the shots are too small for that, only the
 * first shot of each row has its number, to its left.
 * @param {Viewport} view
 * @param {Box} outline The plate's.
 * @param {{number: number, x: number, y: number}[]} shots Those in sight, in the order of their numbers.
 */
function paintShotNumbers(view, outline, shots) {
  const pen = view.pen;
  pen.font = "10px sans-serif";
  const widthOf = (shot) => pen.measureText(shot.number).width + 4;
  const [, , shotWidth, shotHeight] = view.rect(outline);
  const widest = shots.length ? widthOf(shots.at(-1)) : 0;
  const fits = widest <= shotWidth && TAG_HEIGHT <= shotHeight;
  const hasRoom = fits && widest * TAG_HEIGHT <= LARGEST_COVER * shotWidth * shotHeight;
  let lastTop = -Infinity;
  for (const shot of shots) {
    const [left, top] = view.rect(outline, shot.x, shot.y);
    if (hasRoom) {
      // The number of a shot that is only partly in sight moves in with it.
      const x = Math.min(Math.max(left, 0), left + shotWidth - widthOf(shot));
      const y = Math.min(Math.max(top, 0), top + shotHeight - TAG_HEIGHT);
      paintTag(view, shot.number, x, y, widthOf(shot));
    } else if (Math.abs(top - lastTop) > TAG_HEIGHT + 2) {
      lastTop = top;
      const y = top + (shotHeight - TAG_HEIGHT) / 2;
      paintTag(view, shot.number, Math.max(left - widthOf(shot), 0), y, widthOf(shot));
    }
  }
}

function paintTag({ pen, colours }, number, x, y, width) {
  pen.fillStyle = colours.ink;
  // A chosen chip still shows through.
  pen.globalAlpha = 0.7;
  pen.fillRect(x, y, width, TAG_HEIGHT);
  pen.globalAlpha = 1;
  pen.fillStyle = colours.paper;
  pen.fillText(number, x + width / 2, y + TAG_HEIGHT / 2 + 0.5);
}
