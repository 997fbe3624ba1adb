"""What the menu entry does: it shows the form, packs, and shows the mask."""

import html
from typing import Sequence

import pya

from . import reticle
from .choices import Choices, UserError
from .form import TITLE, Form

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
            except UserError as error:
                show_message(window, str(error))
            else:
                form.remember()
                show_mask(window, packed, view.technology)
                show_message(window, packed.summary, packed.warnings)
                return
    finally:
        form.dialog._destroy()


def pack_with_progress(window: pya.MainWindow, layout: pya.Layout, choices: Choices) -> reticle.Reticle:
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


def show_mask(window: pya.MainWindow, packed: reticle.Reticle, technology: str) -> None:
    """Shows the mask in a view of its own, as a layout that is not saved yet."""
    shown = window.create_layout(technology, 1)
    shown.layout().assign(packed.layout)
    shown.name = packed.name
    shown.cell = shown.layout().top_cell()
    view = window.current_view()
    view.add_missing_layers()
    for layer in view.each_layer():
        if layer.source_layer in OUTLINE_LAYERS:
            layer.dither_pattern = HOLLOW
    view.max_hier()
    view.zoom_fit()


def show_message(window: pya.MainWindow, text: str, warnings: Sequence[str] = ()) -> None:
    """Shows a message box with the text and the first ten warnings. If there are more, its details list all."""
    lines = "\n".join([text, *warnings[:10]])
    box = pya.QMessageBox(window)
    box.windowTitle = TITLE
    box.text = f'<p style="white-space:pre-wrap">{html.escape(lines)}</p>'
    if len(warnings) > 10:
        box.detailedText = "\n".join(warnings)
    box.exec_()
    box._destroy()
