"""Working real programs, as a person would."""

import io

import numpy as np
from PIL import Image

from .desktop import BUTTON_LEFT, Rect, Window
from .install import SOURCE


def copy_program(host, name):
    """Puts one of tests/e2e/programs where the host's account can read it."""
    return host.write(name, (SOURCE / "tests/e2e/programs" / name).read_text())


def write_icon(host, name, colour, size=(64, 64)):
    picture = io.BytesIO()
    Image.new("RGB", size, colour).save(picture, "png")
    return host.write(name, picture.getvalue())


def click(window, x, y, code=BUTTON_LEFT):
    window.desktop.move(*window.rect.at(x, y))
    window.desktop.click(code)


def open_menu(window, button, area, code=BUTTON_LEFT):
    """Clicks, and waits until most rows of `area`, a part of the window, look different."""
    rect = Rect(*window.rect.at(area.x, area.y), *area.size)
    before = window.desktop.screenshot(rect)
    click(window, *button, code)
    window.desktop.watch(lambda p: (p != before).any(axis=(1, 2)).mean() > 0.9, "a menu", rect)


def resize(window, width, height):
    """The desktop is black, so the far corner lights up only once the program has filled it."""
    window.resize(width, height)
    window.watch(
        lambda p: p.shape[:2] == (height, width) and np.median(p[-40:, -40:].max(axis=2)) > 0,
        "the new size",
    )


def find_dialog(window):
    """Waits for a second window."""
    desktop = window.desktop

    def find():
        return next((node for node in desktop.nodes() if node["id"] != window.id), None)

    dialog = Window(desktop, desktop.until(find, "a dialog")["id"])
    dialog.until(focused=True)
    return dialog


def close(window):
    window.command("kill")
    window.wait_closed()
