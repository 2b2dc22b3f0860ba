"""A GTK 4 program that asks for a file, suggesting its argument, and prints the path."""

import sys

import gi

gi.require_version("Gtk", "4.0")
from gi.repository import Gio, Gtk  # noqa: E402


def finish(dialog, result):
    print(dialog.open_finish(result).get_path(), flush=True)
    application.quit()


def start(_):
    window = Gtk.ApplicationWindow(application=application, title="chooser")
    window.present()
    suggestion = Gio.File.new_for_path(sys.argv[1])
    Gtk.FileDialog(title="Pick one", initial_file=suggestion).open(window, None, finish)


application = Gtk.Application()
application.connect("activate", start)
application.run()
