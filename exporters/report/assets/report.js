
const byId = (id) => document.getElementById(id);

/** Ties the table of dies, the maps and the details together. */
class Explorer {
  static HINT = "Choose a die in the table or on a map. Scroll to zoom, and drag to pan.";

  constructor(scene) {
    this.scene = scene;
    this.rows = [...document.querySelectorAll("tr[data-die]")];
    this.rows.forEach((row, kind) => (row.onclick = () => this.chooseInTable(kind)));
    byId("maps").hidden = false;
    byId("plates").onchange = (event) => this.showPlate(event.target.selectedIndex);
    byId("plans").onchange = (event) => this.showPlan(event.target.selectedIndex);
    this.views = [...document.querySelectorAll("#maps figure")].map((figure) => this.viewIn(figure));
    this.kind = null;
    this.showPlate(0);
  }

  viewIn(figure) {
    const view = new Viewport(figure, {
      hover: (x, y) => {
        const chip = view.drawing.chipAt(x, y);
        byId("pointed").replaceChildren(...(chip ? aboutChip(view.drawing, chip) : [Explorer.HINT]));
      },
      click: (x, y) => this.chooseOnMap(view.drawing.chipAt(x, y)?.die.kind ?? null),
    });
    return view;
  }

  showPlate(index) {
    this.plate = this.scene.plates[index];
    this.views[0].show(new PlateMap(this.plate, this.scene.kerf));
    const plans = this.plate.wafer?.plans ?? [];
    const option = ({ wafers }, index) => new Option(`Plan ${index + 1}, for ${counted(wafers, "wafer", "wafers")}`);
    byId("plans").replaceChildren(...plans.map(option));
    byId("plans").hidden = plans.length === 0;
    byId("plates").selectedIndex = index;
    for (const number of document.querySelectorAll("figcaption .number")) number.textContent = index + 1;
    byId("pointed").textContent = Explorer.HINT;
    this.rows.forEach((row, kind) => {
      const [, , , background = "", color = ""] = this.plate.kinds[kind] ?? [];
      Object.assign(row.querySelector(".swatch").style, { background, color });
    });
    this.showPlan(0);
  }

  /** Shows the wafer, as the dicing plan of this index saws it if there are any. */
  showPlan(index) {
    const [plateView, waferView] = this.views;
    const hasPlans = Boolean(this.plate.wafer?.plans);
    waferView?.show(hasPlans ? new PlanMap(plateView.drawing, index) : new WaferMap(plateView.drawing));
    this.choose(this.kind);
  }

  chooseInTable(kind) {
    if (kind === this.kind) return this.choose(null);
    const index = this.scene.plates.findIndex((plate) => kind in plate.kinds);
    if (index >= 0 && !(kind in this.plate.kinds)) this.showPlate(index);
    this.choose(kind);
  }

  chooseOnMap(kind) {
    this.choose(kind);
    // Only the list scrolls, so that the map stays under the pointer.
    const list = document.querySelector(".list");
    if (this.rows[kind]) list.scrollTop = this.rows[kind].offsetTop - list.clientHeight / 2;
  }

  /** @param {number | null} kind */
  choose(kind) {
    this.rows[this.kind]?.classList.remove("chosen");
    this.rows[kind]?.classList.add("chosen");
    this.kind = kind;
    for (const view of this.views) {
      view.drawing.chosen = kind;
      view.repaint();
    }
    if (kind === null) byId("chosen").replaceChildren();
    else if (!(kind in this.plate.kinds)) byId("chosen").replaceChildren("This die is not on this plate.");
    else byId("chosen").replaceChildren(...aboutDie(kind, ...this.views.map((view) => view.drawing)));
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
if (scene.plates.length) {
  const explorer = new Explorer(scene);
  addEventListener("keydown", (event) => event.key === "Escape" && explorer.choose(null));
}
