
/** Ties the table of dies, the maps and the details together. */
class Explorer {
  /**
   * @param {DieTable} table
   * @param {{plate: number, plan: number, kind: number | null}} state What is shown at first.
   */
  constructor(scene, table, state) {
    this.scene = scene;
    this.table = table;
    table.rows.forEach((row, kind) => (row.onclick = () => this.chooseInTable(kind)));
    byId("maps").hidden = false;
    byId("plates").onchange = (event) => this.showPlate(event.target.selectedIndex);
    byId("plans").onchange = (event) => this.showPlan(event.target.selectedIndex);
    this.views = [...document.querySelectorAll("#maps figure")].map((figure) => this.viewIn(figure));
    this.kind = state.kind;
    this.showPlate(state.plate, state.plan);
  }

  /** Keeps what is shown in the browser's history, so that it returns when the reader comes back. */
  remember() {
    history.replaceState({ plate: this.plateIndex, plan: this.planIndex, kind: this.kind }, "");
  }

  viewIn(figure) {
    const view = new Viewport(figure.querySelector("canvas"));
    followGestures(figure, view, {
      hover: (x, y) => this.describeChip(view.drawing, view.drawing.chipAt(x, y)),
      click: (x, y) => this.chooseOnMap(view.drawing.chipAt(x, y)?.die.kind ?? null),
    });
    return view;
  }

  describeChip(map, chip) {
    byId("pointed").replaceChildren(...(chip ? aboutChip(map, chip) : []));
  }

  /** An index that the report does not have counts as 0, since the file may be another than on the last visit. */
  showPlate(index, planIndex = 0) {
    this.plateIndex = index in this.scene.plates ? index : 0;
    this.plate = this.scene.plates[this.plateIndex];
    this.views[0].show(new PlateMap(this.plate, this.scene.kerf));
    const plans = this.plate.wafer?.plans ?? [];
    const option = ({ wafers }, index) => new Option(`Plan ${index + 1}, for ${counted(wafers, "wafer", "wafers")}`);
    byId("plans").replaceChildren(...plans.map(option));
    byId("plans").hidden = plans.length === 0;
    byId("plates").selectedIndex = this.plateIndex;
    for (const number of document.querySelectorAll("figcaption .number")) number.textContent = this.plateIndex + 1;
    byId("pointed").replaceChildren();
    this.table.rows.forEach((row, kind) => {
      const [, , , background = "", color = ""] = this.plate.kinds[kind] ?? [];
      Object.assign(row.querySelector(".swatch").style, { background, color });
    });
    this.showPlan(planIndex in plans ? planIndex : 0);
  }

  /** Shows the wafer, as the dicing plan of this index saws it if there are any. */
  showPlan(index) {
    const [plateView, waferView] = this.views;
    const hasPlans = Boolean(this.plate.wafer?.plans);
    this.planIndex = byId("plans").selectedIndex = index;
    waferView?.show(hasPlans ? new PlanMap(plateView.drawing, index) : new WaferMap(plateView.drawing));
    this.choose(this.kind);
  }

  /** Zooms to one chip, and marks it. */
  showChip(map, chip) {
    const view = this.views.find((view) => view.drawing === map);
    const { shot, die } = chip;
    map.marked = chip;
    view.zoomTo(die.box.map((side, index) => side + (index % 2 ? shot.y : shot.x)));
    view.canvas.scrollIntoView({ block: "nearest" });
    this.describeChip(map, chip);
  }

  chooseInTable(kind) {
    if (kind === this.kind) return this.choose(null);
    const [first] = this.platesOf(kind);
    if (first && !(kind in this.plate.kinds)) this.showPlate(first.index);
    this.choose(kind);
  }

  chooseOnMap(kind) {
    this.choose(kind);
    if (this.table.rows[kind]) this.table.reveal(this.table.rows[kind]);
  }

  /** The plates with a map that a die lies on, each with the number of its copies there. */
  platesOf(kind) {
    const copiesOn = (plate) => (kind in plate.kinds ? plate.dies.filter((die) => die[0] === kind).length : 0);
    const plates = this.scene.plates.map((plate, index) => ({ index, copies: copiesOn(plate) }));
    return plates.filter(({ copies }) => copies > 0);
  }

  /** @param {number | null} kind */
  choose(kind) {
    const isKnown = kind !== null && (kind in this.table.rows || this.platesOf(kind).length > 0);
    this.kind = isKnown ? kind : null;
    markChosen(this.table.rows, this.table.rows[this.kind]);
    for (const view of this.views) {
      view.drawing.chosen = this.kind;
      view.drawing.marked = null;
      view.repaint();
    }
    byId("chosen").replaceChildren(...(isKnown ? this.details(kind) : []));
    this.remember();
  }

  /** All that is told about the chosen die. */
  details(kind) {
    const row = this.table.rows[kind];
    const plates = this.platesOf(kind);
    const drawn = this.scene.plates[plates[0]?.index]?.kinds[kind];
    const number = drawn ? (drawn[5] ?? kind + 1) : row.cells[0].textContent;
    const name = drawn ? drawn[0] : row.querySelector("bdi").textContent;
    const parts = [element("h3", `${number}: `, element("bdi", name)), ...this.whereItLies(row, plates)];
    if (kind in this.plate.kinds) {
      const [plate, wafer] = this.views.map((view) => view.drawing);
      parts.push(...aboutDie(kind, plate, wafer, (map, chip) => this.showChip(map, chip)));
    } else if (plates.length) {
      parts.push(element("p", "It is not on this plate."));
    }
    return parts;
  }

  /** Names a die's plates and the copies that are left out. A die beyond the table's end has no `row`. */
  whereItLies(row, plates) {
    const leftOut = Number(row?.dataset.leftOut ?? 0);
    const named = row?.querySelector(".plates")?.textContent;
    if (!plates.length && (named ?? "none") === "none" && leftOut) {
      return [element("p", "This die is left out: it lies on no plate, and gives no chip.")];
    }
    const parts = [];
    if (named) parts.push(element("p", `It lies on ${/\D/.test(named) ? "plates" : "plate"} ${named}.`));
    if (this.scene.plates.length > 1) {
      const showPlate = (index) => {
        this.showPlate(index);
        // The buttons are made anew, so the focus would be lost.
        document.querySelector(".on-plates [aria-pressed='true']").focus();
      };
      parts.push(plateButtons(plates, this.plateIndex, showPlate));
    }
    if (leftOut) parts.push(element("p", `${counted(leftOut, "copy of it is", "copies of it are")} left out.`));
    return parts;
  }
}

// Without a saw there are no sheets, and no button to print them.
const printButton = byId("print");
if (printButton) {
  printButton.hidden = false;
  printButton.onclick = () => {
    document.body.classList.add("only-sheets");
    print();
  };
}
addEventListener("afterprint", () => document.body.classList.remove("only-sheets"));

const scene = JSON.parse(byId("scene").textContent);
const table = new DieTable(document.querySelector(".list table"));
if (scene.plates.length) {
  const explorer = new Explorer(scene, table, history.state ?? { plate: 0, plan: 0, kind: null });
  addEventListener("keydown", (event) => event.key === "Escape" && explorer.choose(null));
  // A link within the page starts a new entry of the history.
  addEventListener("hashchange", () => explorer.remember());
}
