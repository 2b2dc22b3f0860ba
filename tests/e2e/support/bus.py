"""The terminal's D-Bus, with a real notification daemon and a real tray on it."""

import json

from .events import eventually

NOTIFICATIONS = "org.freedesktop.Notifications"
WATCHER = "org.kde.StatusNotifierWatcher"
ITEM, MENU = "org.kde.StatusNotifierItem", "com.canonical.dbusmenu"
NOTICE_COLOUR = (10, 90, 170)

BAR = """
bar {
    swaybar_command true
    id tray
    status_command cat
    tray_padding 0
    height 40
}
"""


class Bus:
    """Start it after the Desktop, so that the services which it starts find the display."""

    def __init__(self, host):
        self.host = host
        address = f"unix:path={host.runtime}/bus"
        daemon = host.start("dbus-daemon", "--session", "--print-address", f"--address={address}")
        daemon.out.expect("unix:")
        host.env["DBUS_SESSION_BUS_ADDRESS"] = address

    def ask(self, *words):
        done = self.host.run("busctl", "--user", "--json=short", "--", *words, check=True)
        return json.loads(done.stdout)["data"] if done.stdout else None

    def has(self, name):
        driver = "org.freedesktop.DBus"
        return self.ask("call", driver, "/", driver, "NameHasOwner", "s", name)[0]

    def start(self, name, *argv, **options):
        process = self.host.start(*argv, **options)
        eventually(lambda: self.has(name), name)
        return process

    def start_notifier(self):
        colour = "#{:02x}{:02x}{:02x}".format(*NOTICE_COLOUR)
        return self.start(NOTIFICATIONS, "mako", "--background-color", colour)

    def notifications(self, count):
        """Waits until mako shows that many, and returns them, oldest first."""

        def read():
            place = (NOTIFICATIONS, "/fr/emersion/Mako", "fr.emersion.Mako")
            found = self.ask("call", *place, "ListNotifications")[0]
            shown = [{key: value["data"] for key, value in each.items()} for each in found]
            return len(shown) == count and [sorted(shown, key=lambda each: each["id"])]

        return eventually(read, f"{count} notifications")[0]

    def start_tray(self, desktop):
        """The desktop's configuration must have BAR."""
        return self.start(WATCHER, "swaybar", "-b", "tray", "-s", desktop.ipc_path)

    def icons(self, count):
        """Waits until the tray has that many, and returns their services."""

        def read():
            place = (WATCHER, "/StatusNotifierWatcher", WATCHER)
            found = self.ask("get-property", *place, "RegisteredStatusNotifierItems")
            return len(found) == count and [[each.partition("/")[0] for each in found]]

        return eventually(read, f"{count} icons")[0]

    def menu(self, icon):
        """An icon's entries by label, each with its id and children among its properties."""

        def parse(node):
            number, properties, children = node
            entry = {key: value["data"] for key, value in properties.items()}
            entries = [parse(child["data"]) for child in children]
            return entry | {"id": number, "children": {each["label"]: each for each in entries}}

        layout = self.ask("call", icon, "/MenuBar", MENU, "GetLayout", "iias", 0, -1, 0)
        return parse(layout[1])["children"]

    def choose(self, icon, entry):
        self.ask("call", icon, "/MenuBar", MENU, "Event", "isvu", entry["id"], "clicked", "i", 0, 0)
