"""The dialog behind the menu entry."""

from __future__ import annotations

import dataclasses
import html
import json

import pya

from . import reticle

TITLE = "Pack Cells with dicegrid"
# KLayout keeps the last choices under this name.
SETTING = "dicegrid-order"
# The columns of the table of cells.
NAME, SIZE, COPIES = range(3)
# The most cells that the table lists, unless there are more top cells. A layout may have a million, but its dies are
# among the top ones, or the largest.
MOST_CELLS = 2_000
# The layers of the dies' outlines and the plate's, which would hide the layouts if they were filled.
OUTLINE_LAYERS = (250, 253)
# KLayout's number for the pattern without a fill.
HOLLOW = 1


def pack_open_layout() -> None:
    """Runs the menu entry: asks what to pack, packs it, and shows the reticle and its summary."""
    window = pya.Application.instance().main_window()
    view = pya.CellView.active()
    if not view.is_valid() or view.layout().cells() == 0:
        show_message(window, "Open a layout first.")
        return
    form = Form(window, view.layout())
    try:
        # After an error, the form comes back as it was.
        while form.dialog.exec_():
            try:
                packed = pack_with_progress(window, view.layout(), form.choices())
            except reticle.UserError as error:
                show_message(window, str(error))
            else:
                form.remember()
                show_mask(window, packed.layout, view.technology)
                show_message(window, packed.summary, packed.warnings)
                return
    finally:
        form.dialog._destroy()


class Form:
    """The dialog in which the user ticks cells, and sets the street, the field and the wafer."""

    def __init__(self, window: pya.MainWindow, layout: pya.Layout) -> None:
        last = json.loads(window.get_config(SETTING) or "{}")
        self.window = window
        self.dialog = pya.QDialog(window)
        self.dialog.windowTitle = TITLE
        self.cells = cell_table(self.dialog, layout)
        self.street = number_box(self.dialog, "street", " µm", last.get("street_um", 80))
        width, height = last.get("field_mm", (26, 33))
        self.width = number_box(self.dialog, "field_width", " mm", width)
        self.height = number_box(self.dialog, "field_height", " mm", height)
        self.may_turn = pya.QCheckBox("Cells may turn by 90°", self.dialog)
        self.wafer = text_box(self.dialog, "wafer", "optional, such as 200mm or 4in", last.get("wafer", ""))
        self.folder = text_box(self.dialog, "folder", "optional: a folder for the mask, cuts and report", "")
        self.lay_out()

    def lay_out(self) -> None:
        """Arranges the widgets in rows, above the buttons."""
        buttons = pya.QDialogButtonBox(self.dialog)
        buttons.addButton("Pack", pya.QDialogButtonBox.AcceptRole).objectName = "pack"
        buttons.addButton(pya.QDialogButtonBox.Cancel)
        buttons.accepted = lambda: self.dialog.accept()
        buttons.rejected = lambda: self.dialog.reject()
        field = pya.QWidget(self.dialog)
        sides = pya.QHBoxLayout(field)
        sides.setContentsMargins(0, 0, 0, 0)
        sides.addWidget(self.width, 1)
        sides.addWidget(pya.QLabel("×", field))
        sides.addWidget(self.height, 1)
        rows = pya.QFormLayout(self.dialog)
        rows.addRow(self.cells)
        rows.addRow("Street", self.street)
        rows.addRow("Field", field)
        rows.addRow("", self.may_turn)
        rows.addRow("Wafer", self.wafer)
        rows.addRow("Keep files in", self.folder)
        rows.addRow(buttons)
        self.dialog.resize(520, 460)

    def choices(self) -> reticle.Choices:
        """Reads the form. Raises `UserError` if no cell is ticked."""
        copies = {}
        for row in range(self.cells.rowCount):
            name = self.cells.item(row, NAME)
            if name.checkState == pya.Qt.Checked:
                copies[name.text] = int(self.cells.item(row, COPIES).text)
        if not copies:
            raise reticle.UserError("Tick the cells to pack.")
        field = (self.width.value, self.height.value)
        wafer = self.wafer.text.strip()
        return reticle.Choices(copies, self.street.value, field, self.may_turn.checked, wafer, self.folder.text.strip())

    def remember(self) -> None:
        """Saves the street, the field and the wafer as the defaults for next time."""
        choices = dataclasses.asdict(self.choices())
        self.window.set_config(SETTING, json.dumps({key: choices[key] for key in ("street_um", "field_mm", "wafer")}))


def cell_table(parent: pya.QWidget, layout: pya.Layout) -> pya.QTableWidget:
    """Builds the table of cells. The top cells come first and are ticked. The others follow by their size."""
    drawn = [cell for cell in layout.each_cell() if not cell.bbox().empty()]
    cells = sorted(drawn, key=lambda cell: (not cell.is_top(), -cell.dbbox().area(), cell.name))
    cells = cells[: max(MOST_CELLS, sum(cell.is_top() for cell in cells))]
    table = pya.QTableWidget(len(cells), 3, parent)
    table.objectName = "cells"
    title = "Cell" if len(cells) == len(drawn) else f"Cell (the largest {len(cells):,} of {len(drawn):,})"
    table.setHorizontalHeaderLabels([title, "Size, µm", "Copies"])
    table.horizontalHeader.setSectionResizeMode(NAME, pya.QHeaderView.Stretch)
    table.horizontalHeader.setSectionResizeMode(SIZE, pya.QHeaderView.ResizeToContents)
    table.verticalHeader.hide()
    for row, cell in enumerate(cells):
        name = pya.QTableWidgetItem(cell.name)
        name.flags = pya.Qt.ItemIsEnabled | pya.Qt.ItemIsUserCheckable
        name.checkState = pya.Qt.Checked if cell.is_top() else pya.Qt.Unchecked
        size = pya.QTableWidgetItem(f"{cell.dbbox().width():.10g} × {cell.dbbox().height():.10g}")
        size.flags = pya.Qt.ItemIsEnabled
        copies = pya.QTableWidgetItem()
        # For a whole number, Qt offers a spin box.
        copies.setData(pya.Qt.EditRole.to_i(), 1)
        for column, item in [(NAME, name), (SIZE, size), (COPIES, copies)]:
            table.setItem(row, column, item)
    return table


def number_box(parent: pya.QWidget, name: str, unit: str, value: float) -> pya.QDoubleSpinBox:
    box = pya.QDoubleSpinBox(parent)
    box.objectName = name
    box.decimals = 3
    box.maximum = 10_000
    box.suffix = unit
    box.value = value
    return box


def text_box(parent: pya.QWidget, name: str, hint: str, text: str) -> pya.QLineEdit:
    box = pya.QLineEdit(text, parent)
    box.objectName = name
    box.placeholderText = hint
    return box


def pack_with_progress(window: pya.MainWindow, layout: pya.Layout, choices: reticle.Choices) -> reticle.Reticle:
    """Packs while a progress dialog is shown, whose button ends the search with the best packing so far."""
    progress = pya.QProgressDialog("Packing…", "Take the best so far", 0, 0, window)
    progress.windowTitle = TITLE
    progress.windowModality = pya.Qt.ApplicationModal
    progress.show()

    def wants_result() -> bool:
        pya.QCoreApplication.processEvents()
        return bool(progress.wasCanceled)

    try:
        return reticle.pack(layout, choices, wants_result)
    finally:
        progress._destroy()


def show_mask(window: pya.MainWindow, mask: pya.Layout, technology: str) -> None:
    """Shows the mask in a view of its own, as a layout that is not saved yet."""
    shown = window.create_layout(technology, 1)
    shown.layout().assign(mask)
    shown.name = "reticle"
    shown.cell = shown.layout().top_cell()
    view = window.current_view()
    view.add_missing_layers()
    for layer in view.each_layer():
        if layer.source_layer in OUTLINE_LAYERS:
            layer.dither_pattern = HOLLOW
    view.max_hier()
    view.zoom_fit()


def show_message(window: pya.MainWindow, text: str, warnings: list[str] | None = None) -> None:
    """Shows a message box with the text and the first ten warnings. If there are more, its details list all."""
    lines = "\n".join([text, *(warnings or [])[:10]])
    box = pya.QMessageBox(window)
    box.windowTitle = TITLE
    box.text = f'<p style="white-space:pre-wrap">{html.escape(lines)}</p>'
    if warnings and len(warnings) > 10:
        box.detailedText = "\n".join(warnings)
    box.exec_()
    box._destroy()
