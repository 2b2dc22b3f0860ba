"""A GTK 4 window that says what its text entry, pen and fingers give it."""

import gi

gi.require_versions({"Gdk": "4.0", "Gtk": "4.0"})
from gi.repository import Gdk, GLib, Gtk  # noqa: E402


def say(*words):
    print(*words, flush=True)


def note_pen(gesture, x, y):
    axes = [Gdk.AxisUse.PRESSURE, Gdk.AxisUse.XTILT]
    say("pen", round(x), round(y), *(f"{gesture.get_axis(axis)[1]:.2f}" for axis in axes))


entry = Gtk.Entry()
entry.connect("changed", lambda _: say("text", entry.get_text()))
entry.get_delegate().connect("preedit-changed", lambda _, text: say("preedit", text))
pen, zoom = Gtk.GestureStylus(), Gtk.GestureZoom()
pen.connect("motion", note_pen)
zoom.connect("scale-changed", lambda _, scale: say("zoom", f"{scale:.1f}"))
paper = Gtk.DrawingArea(content_width=400, content_height=300)
paper.add_controller(pen)
paper.add_controller(zoom)
box = Gtk.Box(orientation=Gtk.Orientation.VERTICAL)
box.append(paper)
box.append(entry)
Gtk.Window(title="sketch", decorated=False, child=box).present()
GLib.MainLoop().run()
