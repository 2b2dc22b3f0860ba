"""A GTK 3 program that hides in the tray when its window is closed. It takes its icon's path."""

import sys

import gi

gi.require_versions({"Gtk": "3.0", "AyatanaAppIndicator3": "0.1"})
from gi.repository import AyatanaAppIndicator3 as Indicators  # noqa: E402
from gi.repository import Gtk  # noqa: E402

window = Gtk.Window(title="hider")
window.connect("delete-event", lambda *_: window.hide_on_delete())
window.show()


def add(menu, item, action=None):
    menu.append(item)
    if action:
        item.connect("activate", action)
    return item


menu, options = Gtk.Menu(), Gtk.Menu()
show = add(menu, Gtk.MenuItem(label="Show"), lambda _: window.show())
add(menu, Gtk.MenuItem(label="Quit"), Gtk.main_quit)
add(menu, Gtk.MenuItem(label="<i>Off</i>\x1b", sensitive=False))
add(menu, Gtk.MenuItem(label="Options", submenu=options))
add(options, Gtk.CheckMenuItem(label="Mute"), lambda item: print(item.get_active(), flush=True))
menu.show_all()
add(menu, Gtk.MenuItem(label="Hidden"))

icon = Indicators.Indicator.new("hider", sys.argv[1], Indicators.IndicatorCategory.OTHER)
icon.set_menu(menu)
icon.set_secondary_activate_target(show)
icon.set_status(Indicators.IndicatorStatus.ACTIVE)
Gtk.main()
