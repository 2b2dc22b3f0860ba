"""Tk stands for the X11 programs that place their own menus."""

import numpy as np

from .desktop import Rect

RED, GREEN, BLUE, YELLOW = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 0)

MENUS = """
wm title . menus
wm geometry . 300x200
. configure -background #0000ff
proc level {name colour} {
    menu $name -tearoff 0 -borderwidth 0 -activeborderwidth 0
    $name configure -background $colour -activebackground $colour
}
level .a #ff0000; level .a.b #00ff00; level .a.b.c #ffff00
.a add cascade -label {first level} -menu .a.b
.a.b add cascade -label {second level} -menu .a.b.c
.a.b.c add command -label {third level} -command {puts chosen}
# Clear of the pointer, or the release would choose the first entry.
bind . <Button-1> {if {"%W" eq "."} {puts "click %x %y"; tk_popup .a [expr {%X + 20}] %Y}}
"""


def wish(terminal, workstation, script):
    return terminal.start("wish", workstation.host.write("script.tcl", script))


def patch(desktop, colour, least=500):
    """Waits for some of this colour, and returns the box around it."""
    pixels = desktop.watch(lambda p: (p == colour).all(axis=2).sum() > least, f"{colour}")
    rows, columns = np.nonzero((pixels == colour).all(axis=2))
    x, y = int(columns.min()), int(rows.min())
    return Rect(x, y, int(columns.max()) + 1 - x, int(rows.max()) + 1 - y)
