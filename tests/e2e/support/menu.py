"""Desktop entries: a workstation's own, and those that mwsc puts in a terminal's menu."""

import configparser


def without_system_entries(host):
    """An environment for mwsd in which only the user's own entries and icons exist."""
    share = host.make_folder(host.home / "share")
    for name in ("mime", "glib-2.0"):
        if not (share / name).is_symlink():
            (share / name).symlink_to(f"/usr/share/{name}")
    return {"XDG_DATA_DIRS": share}


def add_program(host, name, command, **keys):
    keys = {"Type": "Application", "Name": name, "Exec": command} | keys
    text = "[Desktop Entry]\n" + "".join(f"{key}={value}\n" for key, value in keys.items())
    return host.write(f".local/share/applications/{name}.desktop", text)


class Menu:
    def __init__(self, terminal):
        self.terminal = terminal
        self.folder = terminal.host.home / ".local/share/applications"
        self.prefix = f"mws.{terminal.workstation.address.replace('.', '_')}."

    def file(self, app):
        return self.folder / f"{self.prefix}{app}.desktop"

    def ids(self):
        files = [f for f in self.folder.glob("*.desktop") if "X-Mercurius-Host" in f.read_text()]
        return sorted(file.stem.removeprefix(self.prefix) for file in files)

    def install(self, *names, arguments=()):
        self.terminal.run(*names, arguments=["--install-apps", *arguments], check=True)
        self.validate()

    def validate(self):
        files = map(self.file, self.ids())
        said = self.terminal.host.run("desktop-file-validate", *files)
        assert (said.returncode, said.stdout) == (0, "")

    def entry(self, app):
        """Its keys. It must have one group, and no key twice."""
        parser = configparser.ConfigParser(interpolation=None, delimiters="=")
        parser.optionxform = str
        parser.read(self.file(app))
        assert parser.sections() == ["Desktop Entry"]
        return dict(parser["Desktop Entry"])

    def launch(self, app, folder="."):
        """Through GLib, as a launcher does. The Process's output ends when mwsc has exited."""
        return self.terminal.host.start("env", "-C", folder, "gio", "launch", self.file(app))
