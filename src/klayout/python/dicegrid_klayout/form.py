"""The dialog in which the user ticks cells, and sets the wafer and what is added to the mask."""

import json
from typing import Dict, List

import pya

from .choices import Choices
from .widgets import (
    COPIES,
    LAYER,
    MASK,
    NAME,
    cell_table,
    check_box,
    choice_box,
    group,
    layer_table,
    number_box,
    side_by_side,
    text_box,
)

TITLE = "Pack Cells with dicegrid"
# KLayout keeps the last choices under this name.
SETTING = "dicegrid-order"
PIECES = ["whole", "half", "quarter"]
TONES = ["", "polygons clear", "polygons dark"]
READINGS = ["", "right reading, chrome down", "right reading, chrome up"]
# The text boxes, each with its hint and its first value.
TEXTS = {
    "wafer": ("optional: 4in, 200mm or 20x20mm", ""),
    "mark_places": ("x, y in mm: -38, 0; 38, 0", ""),
    "label_layers": ("layers, such as 3/0", ""),
    "label_text": ("{name} {number} {copy} {chip} {run}", "{name} {chip}"),
    "dicing_layers": ("layers, such as 3/0", ""),
    "fill_layers": ("layers, such as 1/0, 3/0", ""),
    "tape": ("optional", ""),
}
# The number boxes, each with its unit and its first value. At 0, the saw's lengths are not stated.
NUMBERS = {
    "edge": (" mm", 3),
    "thickness": (" µm", 0),
    "blade": (" µm", 0),
    "blade_height": (" µm", 0),
    "label_height": (" µm", 100),
    "fill_size": (" µm", 2),
    "fill_pitch": (" µm", 3.2),
    "fill_clearance": (" µm", 10),
}
CHECKS = {
    "one_grid": "One grid across the wafer, for a contact mask",
    "only_ends": "only at the streets’ ends",
    "centred": "The plate’s centre is the origin of its masks",
}


class Form:
    """The dialog. It opens with the choices of last time, but for the cells, the run's name and the folder."""

    def __init__(self, window: pya.MainWindow, layout: pya.Layout) -> None:
        last = json.loads(window.get_config(SETTING) or "{}")
        self.window = window
        self.dialog = dialog = pya.QDialog(window)
        dialog.windowTitle = TITLE
        self.cells = cell_table(dialog, layout)
        self.street = number_box(dialog, "street", " µm", last.get("street_um", 80))
        width, height = last.get("field_mm", (26, 33))
        self.width = number_box(dialog, "field_width", " mm", width)
        self.height = number_box(dialog, "field_height", " mm", height)
        self.may_turn = check_box(dialog, "may_turn", "Cells may turn by 90°", False)
        self.texts = {name: text_box(dialog, name, hint, last.get(name, text)) for name, (hint, text) in TEXTS.items()}
        self.numbers = {
            name: number_box(dialog, name, unit, last.get(name, value)) for name, (unit, value) in NUMBERS.items()
        }
        for name in ("thickness", "blade", "blade_height"):
            self.numbers[name].specialValueText = "not stated"
        self.checks = {name: check_box(dialog, name, text, last.get(name, False)) for name, text in CHECKS.items()}
        names = [self.cells.item(row, NAME).text for row in range(self.cells.rowCount)]
        lists = {"piece": PIECES, "mark_cell": ["", *names], "tone": TONES, "reading": READINGS}
        self.lists = {name: choice_box(dialog, name, items, last.get(name, "")) for name, items in lists.items()}
        self.masks = layer_table(dialog, layout, last.get("masks", {}))
        self.run = text_box(dialog, "run", "optional: for labels and the saw sheet", "")
        self.folder = text_box(dialog, "folder", "optional: a folder for the masks, cuts and report", "")
        self.checks["one_grid"].toggled = self.show_what_counts
        self.show_what_counts(self.checks["one_grid"].checked)
        self.lay_out()

    def show_what_counts(self, is_one_grid: bool) -> None:
        """One grid has no field, and as many copies as fit."""
        self.width.enabled = self.height.enabled = not is_one_grid
        self.cells.horizontalHeaderItem(COPIES).text = "Chips wanted" if is_one_grid else "Copies"

    def lay_out(self) -> None:
        """Arranges the controls in two columns, above the buttons."""
        dialog, texts, numbers, checks, lists = self.dialog, self.texts, self.numbers, self.checks, self.lists
        dies = [
            ("", self.cells),
            ("Street", side_by_side(dialog, self.street, self.may_turn)),
            ("Field", side_by_side(dialog, self.width, "×", self.height)),
        ]
        wafer = [
            ("Wafer", texts["wafer"]),
            ("Piece", side_by_side(dialog, lists["piece"], "edge exclusion", numbers["edge"])),
            ("", checks["one_grid"]),
            ("Alignment marks", side_by_side(dialog, lists["mark_cell"], "at", texts["mark_places"])),
            ("Thickness", side_by_side(dialog, numbers["thickness"], "tape", texts["tape"])),
            ("Blade", side_by_side(dialog, numbers["blade"], "its height", numbers["blade_height"])),
        ]
        squares = [numbers["fill_size"], "pitch", numbers["fill_pitch"], "clear by", numbers["fill_clearance"]]
        added = [
            ("Labels", side_by_side(dialog, texts["label_layers"], "height", numbers["label_height"])),
            ("Label text", texts["label_text"]),
            ("Dicing marks", side_by_side(dialog, texts["dicing_layers"], checks["only_ends"])),
            ("Dummy fill", texts["fill_layers"]),
            ("Fill squares", side_by_side(dialog, *squares)),
        ]
        browse = pya.QPushButton("Choose…", dialog)
        browse.autoDefault = False
        browse.clicked = self.choose_folder
        folder = side_by_side(dialog, self.folder)
        folder.layout.addWidget(browse)
        files = [
            ("", self.masks),
            ("Tone", side_by_side(dialog, lists["tone"], "reading", lists["reading"])),
            ("", checks["centred"]),
            ("Run’s name", self.run),
            ("Keep files in", folder),
        ]
        buttons = pya.QDialogButtonBox(dialog)
        buttons.addButton("Pack", pya.QDialogButtonBox.AcceptRole).objectName = "pack"
        buttons.addButton(pya.QDialogButtonBox.Cancel)
        buttons.accepted = lambda: dialog.accept()
        buttons.rejected = lambda: dialog.reject()
        grid = pya.QGridLayout(dialog)
        grid.addWidget(group(dialog, "Dies", dies), 0, 0)
        grid.addWidget(group(dialog, "Wafer and saw", wafer), 1, 0)
        grid.addWidget(group(dialog, "Masks and files", files), 0, 1)
        grid.addWidget(group(dialog, "Added to the mask", added), 1, 1)
        grid.addWidget(buttons, 2, 0, 1, 2)
        grid.setRowStretch(0, 1)
        dialog.resize(1000, 620)

    def choose_folder(self) -> None:
        chosen = pya.QFileDialog.getExistingDirectory(self.dialog, "Keep files in", self.folder.text)
        self.folder.text = chosen or self.folder.text

    def choices(self) -> Choices:
        """Reads the form. Raises `UserError` if its entries do not go together."""
        mark_cell = self.chosen("mark_cell")
        copies = {}
        for row in range(self.cells.rowCount):
            name = self.cells.item(row, NAME)
            if name.checkState == pya.Qt.Checked and name.text != mark_cell:
                copies[name.text] = int(self.cells.item(row, COPIES).text)
        masks: Dict[str, List[str]] = {}
        for layer, mask in self.mask_of_each_layer().items():
            masks.setdefault(mask, []).append(layer)
        choices = Choices(
            copies,
            self.street.value,
            (self.width.value, self.height.value),
            self.may_turn.checked,
            self.text("wafer"),
            self.folder.text.strip(),
            one_grid=self.checks["one_grid"].checked,
            values=self.values(),
            mark_cell=mark_cell,
            mark_places=self.text("mark_places"),
            fill_layers=self.text("fill_layers"),
            fill={key: self.length(f"fill_{key}") for key in ("size", "pitch", "clearance")},
            masks=masks,
            mask_order={key: self.chosen(key) for key in ("tone", "reading") if self.chosen(key)},
        )
        choices.verify()
        return choices

    def values(self) -> Dict[str, str]:
        """Returns the keys of the job that each come from one control."""
        values = {"run": self.run.text.strip(), "saw.tape": self.text("tape")}
        values["origin"] = "centre" if self.checks["centred"].checked else ""
        for key in ("blade", "blade_height"):
            values[f"saw.{key}"] = self.length(key) if self.numbers[key].value else ""
        if self.text("wafer"):
            values["wafer.edge"] = self.length("edge")
            values["wafer.piece"] = "" if self.chosen("piece") == "whole" else self.chosen("piece")
            values["wafer.thickness"] = self.length("thickness") if self.numbers["thickness"].value else ""
        if self.text("label_layers"):
            values["labels.layer"] = self.text("label_layers")
            values["labels.text"] = self.text("label_text")
            values["labels.height"] = self.length("label_height")
        if self.text("dicing_layers"):
            values["dicing_marks.layer"] = self.text("dicing_layers")
            values["dicing_marks.at"] = "ends" if self.checks["only_ends"].checked else "crossings"
        return {key: value for key, value in values.items() if value}

    def text(self, name: str) -> str:
        return str(self.texts[name].text).strip()

    def chosen(self, name: str) -> str:
        return str(self.lists[name].currentText)

    def length(self, name: str) -> str:
        return f"{self.numbers[name].value:.3f}{NUMBERS[name][0]}"

    def mask_of_each_layer(self) -> Dict[str, str]:
        """Returns the name that was typed beside each layer, for those that have one."""
        rows = range(self.masks.rowCount)
        typed = {self.masks.item(row, LAYER).text: self.masks.item(row, MASK).text.strip() for row in rows}
        return {layer: mask for layer, mask in typed.items() if mask}

    def remember(self) -> None:
        """Saves the choices as the defaults for next time."""
        last = {
            "street_um": self.street.value,
            "field_mm": (self.width.value, self.height.value),
            "masks": self.mask_of_each_layer(),
            **{name: self.text(name) for name in self.texts},
            **{name: box.value for name, box in self.numbers.items()},
            **{name: box.checked for name, box in self.checks.items()},
            **{name: self.chosen(name) for name in self.lists},
        }
        self.window.set_config(SETTING, json.dumps(last))
