"""The controls that the dialog is made of. Each has a name, by which tests find it."""

from typing import Dict, List, Tuple, Union

import pya

# The columns of the table of cells, and of the table of layers.
NAME, SIZE, COPIES = range(3)
LAYER, MASK = range(2)
# The most cells that the table lists, unless there are more top cells. A layout may have a million, but its dies are
# among the top ones, or the largest.
MOST_CELLS = 2_000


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


def check_box(parent: pya.QWidget, name: str, text: str, is_checked: bool) -> pya.QCheckBox:
    box = pya.QCheckBox(text, parent)
    box.objectName = name
    box.checked = is_checked
    return box


def choice_box(parent: pya.QWidget, name: str, choices: List[str], chosen: str) -> pya.QComboBox:
    """Builds a list to choose from. The first entry is chosen unless `chosen` is among them."""
    box = pya.QComboBox(parent)
    box.objectName = name
    box.addItems(choices)
    box.currentIndex = choices.index(chosen) if chosen in choices else 0
    # A long name of a cell must not widen the dialog.
    box.sizeAdjustPolicy = pya.QComboBox.AdjustToMinimumContentsLengthWithIcon
    box.minimumContentsLength = 10
    return box


def layer_table(parent: pya.QWidget, layout: pya.Layout, masks: Dict[str, str]) -> pya.QTableWidget:
    """Builds the table in which each layer can be given the name of its mask. `masks` has the earlier names."""
    layers = sorted((info.layer, info.datatype) for info in layout.layer_infos() if info.layer >= 0)
    table = pya.QTableWidget(len(layers), 2, parent)
    table.objectName = "masks"
    table.setHorizontalHeaderLabels(["Layer", "Mask: type a name, such as metal"])
    table.horizontalHeader.setSectionResizeMode(MASK, pya.QHeaderView.Stretch)
    table.verticalHeader.hide()
    for row, (number, datatype) in enumerate(layers):
        layer = pya.QTableWidgetItem(f"{number}/{datatype}")
        layer.flags = pya.Qt.ItemIsEnabled
        table.setItem(row, LAYER, layer)
        table.setItem(row, MASK, pya.QTableWidgetItem(masks.get(layer.text, "")))
    return table


def side_by_side(parent: pya.QWidget, *parts: Union[pya.QWidget, str]) -> pya.QWidget:
    """Puts controls and words in one row."""
    row = pya.QWidget(parent)
    layout = pya.QHBoxLayout(row)
    layout.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        if isinstance(part, str):
            layout.addWidget(pya.QLabel(part, row))
        else:
            layout.addWidget(part, 1)
    return row


def group(parent: pya.QWidget, title: str, rows: List[Tuple[str, pya.QWidget]]) -> pya.QGroupBox:
    """Puts controls in a titled box, one under another. One without a label takes the whole width."""
    box = pya.QGroupBox(title, parent)
    layout = pya.QFormLayout(box)
    for label, control in rows:
        if label:
            layout.addRow(label, control)
        else:
            layout.addRow(control)
    return box
