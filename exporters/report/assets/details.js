
/** The pick list has the rest. */
const PLACES_SHOWN = 300;

const byId = (id) => document.getElementById(id);
const inMm = (length) => (length / 1e6).toFixed(6).replace(/\.?0+$/, "");
const sizeInMm = (width, height) => `${inMm(width)} × ${inMm(height)} mm`;
const counted = (count, one, several) => `${count.toLocaleString("en")} ${count === 1 ? one : several}`;

/** Texts among the children stay text. */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** What the saw leaves: the piece less the kerf, as the die would lie unturned. */
function chipSize(map, chip) {
  const piece = map.pieceOf(chip);
  const width = piece[2] - piece[0] - map.kerf;
  const height = piece[3] - piece[1] - map.kerf;
  return chip.die.turned ? sizeInMm(height, width) : sizeInMm(width, height);
}

function centreOf({ shot, die: { box } }) {
  const centre = [shot.x + (box[0] + box[2]) / 2, shot.y + (box[1] + box[3]) / 2];
  return centre.map((length) => (length / 1e6).toFixed(3));
}

/**
 * One line about the chip under the pointer.
 * @param {PlateMap} map
 */
function aboutChip(map, chip) {
  const { shot, die } = chip;
  const inShot = map.wafer?.stepping ? ` in shot ${shot.number}` : "";
  const place = `the die’s centre at (${centreOf(chip).join(", ")}) mm${inShot}`;
  return [element("bdi", die.name), `: chip ${chipSize(map, chip)}, ${place}`];
}

/**
 * A die's size, its chips' sizes and their places.
 * @param {PlateMap} plate
 * @param {WaferMap | undefined} wafer
 * @param {(map: PlateMap, chip: object) => void} showChip What a click on a place does.
 */
function aboutDie(kind, plate, wafer, showChip) {
  const [, width, height] = plate.plate.kinds[kind];
  const copies = [...plate.chips(kind)];
  const chips = wafer ? [...wafer.chips(kind)] : copies;
  // On a grid, all chips of one copy are equal, and there may be very many of them.
  const ofCopies = new Map(copies.map((copy) => [copy.die.index, chipSize(plate, copy)]));
  const sizeOf = (chip) => (wafer?.plan ? chipSize(wafer, chip) : ofCopies.get(chip.die.index));
  const counts = new Map();
  for (const size of chips.map(sizeOf)) counts.set(size, (counts.get(size) ?? 0) + 1);

  const facts = element("dl", element("dt", "Die"), element("dd", sizeInMm(width, height)));
  facts.className = "facts";
  const sizes = [...counts].map(([size, count]) => `${size} (${count.toLocaleString("en")})`);
  facts.append(element("dt", "Chip"), element("dd", sizes.join(", ") || "none from this plan"));
  const places = element("div", placesOnPlate(copies, (chip) => showChip(plate, chip)));
  places.className = "places";
  if (wafer) places.append(placesOnWafer(chips, wafer, (chip) => showChip(wafer, chip)));
  return [facts, places];
}

/**
 * A button for each plate that a die lies on.
 * @param {{index: number, copies: number}[]} plates
 * @param {number} shown The index of the plate that the maps show.
 */
function plateButtons(plates, shown, showPlate) {
  const button = ({ index, copies }) => {
    const made = element("button", `Plate ${index + 1}: ${counted(copies, "copy", "copies")}`);
    made.ariaPressed = index === shown;
    made.onclick = () => showPlate(index);
    return made;
  };
  const buttons = element("div", ...plates.map(button));
  buttons.className = "on-plates";
  return buttons;
}

function placesOnPlate(copies, showChip) {
  const caption = `${counted(copies.length, "copy", "copies")} on the plate`;
  const skipped = copies[0].die.column === undefined ? 2 : 0;
  const titles = ["Column", "Row", "Die’s centre x, mm", "y, mm", "Note"].slice(skipped);
  return placeTable(caption, titles, copies, showChip, (copy) => {
    const { column, row, turned, spare } = copy.die;
    const notes = [turned && "turned", spare && "spare"].filter(Boolean);
    return [column + 1, row + 1, ...centreOf(copy), notes.join(", ")].slice(skipped);
  });
}

function placesOnWafer(chips, { wafer, plan }, showChip) {
  const which = plan ? " of this plan" : "";
  const caption = `${counted(chips.length, "good chip", "good chips")} on each wafer${which}`;
  const skipped = wafer.stepping ? 0 : 1;
  const titles = ["Shot", "Die’s centre x, mm", "y, mm"].slice(skipped);
  return placeTable(caption, titles, chips, showChip, (chip) => [chip.shot.number, ...centreOf(chip)].slice(skipped));
}

function placeTable(caption, titles, chips, showChip, cellsOf) {
  const row = (tag, cells) => element("tr", ...cells.map((cell) => element(tag, cell)));
  const rows = chips.slice(0, PLACES_SHOWN).map((chip) => {
    const [first, ...rest] = cellsOf(chip);
    const button = element("button", first);
    button.title = "Show it on the map";
    const made = row("td", [button, ...rest]);
    made.onclick = () => {
      markChosen(rows, made);
      showChip(chip);
    };
    return made;
  });
  const head = element("thead", row("th", titles));
  const body = element("tbody", ...rows);
  walkWithArrows(body);
  const table = element("div", element("table", element("caption", caption), head, body));
  const more = chips.length - PLACES_SHOWN;
  if (more > 0) table.append(element("p", `And ${more.toLocaleString("en")} more, which the run’s files have.`));
  return table;
}
