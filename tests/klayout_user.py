"""Runs inside KLayout, and does there what a user would. `steps` and `out` come from its command line.

Each step is what to do with the next dialog that opens. What the dialogs said goes into said.json.
"""

import html
import itertools
import json
import os
import traceback
from pathlib import Path

import pya

steps = json.loads(globals()["steps"])
out = Path(globals()["out"])
window = pya.Application.instance().main_window()
said = []


def widgets(parent):
    for child in parent.children():
        yield child
        yield from widgets(child)


def fill_in(dialog, step):
    parts = {part.objectName: part for part in widgets(dialog)}
    table = parts["cells"]
    for row in range(table.rowCount if "cells" in step else 0):
        copies = step["cells"].get(table.item(row, 0).text)
        table.item(row, 0).checkState = pya.Qt.Checked if copies else pya.Qt.Unchecked
        table.item(row, 2).setData(pya.Qt.EditRole.to_i(), copies or 1)
    for name, value in step.get("set", {}).items():
        setattr(parts[name], {str: "text", bool: "checked"}.get(type(value), "value"), value)
    for name, value in step.get("choose", {}).items():
        parts[name].currentIndex = parts[name].findText(value)
    masks = parts["masks"]
    for row in range(masks.rowCount if "masks" in step else 0):
        masks.item(row, 1).text = step["masks"].get(masks.item(row, 0).text, "")
    inputs = [part for name, part in parts.items() if name and not name.startswith("qt_")]
    areas = [pya.QRect(part.mapTo(dialog, pya.QPoint(0, 0)), part.size) for part in inputs if part.isWidgetType()]
    assert not any(a.intersects(b) for a, b in itertools.combinations(areas, 2))
    dialog.grab().save(str(out / "dialog.png"))
    parts["pack"].click()


def answer():
    dialog = pya.QApplication.activeModalWidget()
    if dialog is None:
        return
    try:
        if "dicegrid" not in dialog.windowTitle:
            # One of KLayout's own tips.
            dialog.accept()
        elif isinstance(dialog, pya.QMessageBox | pya.QMessageBox_Native):
            said.append(html.unescape(dialog.text))
            dialog.accept()
        elif isinstance(dialog, pya.QProgressDialog | pya.QProgressDialog_Native):
            if steps[:1] == ["stop"] and list(out.glob("files/*/new")):
                steps.pop(0)
                dialog.cancel()
        elif steps:
            fill_in(dialog, steps.pop(0))
        else:
            dialog.reject()
    except Exception:
        traceback.print_exc()
        os._exit(1)


def use_the_menu():
    menu = window.menu()
    [entry] = [menu.action(path) for path in menu.items("tools_menu") if "dicegrid" in menu.action(path).title]
    entry.trigger()
    (out / "said.json").write_text(json.dumps({"said": said, "views": window.views()}))
    if window.views() > 1:
        pya.CellView.active().layout().write(str(out / "reticle.gds"))
        window.current_view().update_content()
        pya.QCoreApplication.processEvents()
        window.grab().save(str(out / "window.png"))
    os._exit(0)


window.resize(1100, 640)
answering = pya.QTimer()
answering.timeout = answer
answering.start(50)
starting = pya.QTimer()
starting.singleShot = True
starting.timeout = use_the_menu
starting.start(0)
