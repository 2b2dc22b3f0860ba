"""A host's programs in the terminal's menu: --apps, --install-apps, --remove-apps and --app."""

import io
import json
import signal
import struct

import numpy as np
import pytest
from PIL import Image

from support.bus import Bus
from support.desktop import Desktop
from support.events import TIMEOUT, eventually
from support.fleet import start_sshd
from support.menu import Menu, add_program, without_system_entries
from support.processes import descendants, send_signal
from support.raw import EXEC_RESULT, RawTerminal, message, string
from support.sessions import kill_links, status, wait_states
from support.workstation import Workstation
from support.xdesktop import XDesktop
from test_hostile_host import LOGIN, WORDS, Hostile, describe

CAP_APPS = 1 << 22
APPS_REQUEST, APPS_END, APP_START = 880, 883, 884
RED_SVG = """<svg xmlns="http://www.w3.org/2000/svg" width="16" height="16">
<rect width="16" height="16" fill="red"/></svg>"""


@pytest.fixture
def workstation(sandbox):
    """It has no programs but those that the test adds."""
    host = sandbox.host("workstation")
    return Workstation(host).start(env=without_system_entries(host))


@pytest.fixture
def menu(terminal):
    return Menu(terminal)


def png(pixels):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "png")
    return file.getvalue()


def add_foot(host, name):
    add_program(host, name, f"foot --app-id={name} --title={name} sleep 1d")


def listed(terminal, **how):
    return json.loads(terminal.run(arguments=["--apps", "--json"], check=True, **how).stdout)


def find(workstation, name):
    below = descendants(status(workstation.host)[0]["monitor"])
    return next((pid for pid in below if below[pid] == name), None)


def test_the_list_has_what_a_menu_would_show(terminal, workstation):
    host = workstation.host
    assert listed(terminal) == []
    add_program(host, "ed", "true %F", Name="Editor", Icon="pen", Comment='Say "hi"')
    add_program(host, "kde/sub", "true", **{"Name": "Below", "Name[de]": "Unten"})
    add_program(host, "Half Life", "true", Categories="Game;")
    add_program(host, "hidden", "true", NoDisplay="true")
    add_program(host, "missing", "no-such-program")
    add_program(host, "text", "true", Terminal="true")
    host.write(".local/share/applications/junk.desktop", b"\0\xff[")
    windows = "\ufeff[Desktop Entry]\r\nType=Application\r\nName=Saved\r\nExec=true\r\n"
    host.write(".local/share/applications/crlf.desktop", windows)

    apps = listed(terminal)
    assert [(app["id"], app["name"]) for app in apps] == [
        ("kde-sub", "Below"),
        ("ed", "Editor"),
        ("Half+20Life", "Half Life"),
        ("crlf", "Saved"),
    ]
    rest = {"comment": 'Say "hi"', "categories": "", "icon": "pen", "installed": False}
    assert apps[1] == {"id": "ed", "name": "Editor"} | rest
    assert listed(terminal, env={"LANG": "de_DE.UTF-8"})[-1]["name"] == "Unten"
    table = terminal.run(arguments=["--apps"], check=True).stdout.splitlines()
    assert [table[0].split(), table[2].split()] == [["ID", "NAME", "ICON"], ["ed", "Editor", "pen"]]
    eventually(lambda: not status(host), "the listing's sessions to go")


def test_entries_are_installed_with_icons_kept_current_and_removed(menu, terminal, workstation):
    host = workstation.host
    noise = np.random.default_rng(1).integers(0, 256, (128, 128, 4), np.uint8)
    host.write(".local/share/icons/hicolor/128x128/apps/noise.png", png(noise))
    host.write(".local/share/icons/other/apps/48/red.svg", RED_SVG)
    host.write(".local/share/icons/hicolor/48x48/apps/broken.png", "no picture")
    add_program(host, "org.example.Noise", "true", Name="Noise", Icon="noise")
    add_program(host, "red", "true", Icon="red", Categories="Qt;WebBrowser;Development;Game;")
    gone = add_program(host, "plain", "true", Icon="broken")
    mine = terminal.host.write(".local/share/applications/mws.127_0_0_1.mine.desktop", "# mine\n")

    menu.install("noise")
    assert menu.ids() == ["org.example.Noise"]
    assert [app["installed"] for app in listed(terminal)] == [True, False, False]
    menu.install()
    entry = menu.entry("org.example.Noise")
    assert entry["Name"] == "Noise (127.0.0.1)"
    assert np.array_equal(np.array(Image.open(entry["Icon"])), noise)
    assert Image.open(menu.entry("red")["Icon"]).getcolors() == [(128 * 128, (255, 0, 0, 255))]
    assert menu.entry("red")["Categories"] == "Development;"
    assert menu.entry("plain")["Icon"] == "broken"

    gone.unlink()
    menu.install()
    assert menu.ids() == ["org.example.Noise", "red"]
    workstation.daemon.stop()
    refused = terminal.host.run("mwsc", "--remove-apps", "other")
    assert refused.returncode == 255
    assert "no programs of other; it has those of 127.0.0.1" in refused.stderr
    terminal.host.run("mwsc", "--remove-apps", "127.0.0.1", "Noise", check=True)
    assert menu.ids() == ["red"]
    terminal.host.run("mwsc", "--remove-apps", check=True)
    assert [file for file in menu.folder.parent.rglob("*") if file.is_file()] == [mine]


def test_a_wrong_name_installs_nothing(menu, terminal, workstation):
    for name in ("one", "two"):
        add_program(workstation.host, name, "true", Name="Twin")
    for name, why in [("three", 'no program "three"'), ("twin", "could be one or two")]:
        result = terminal.run("one", name, arguments=["--install-apps"])
        assert (result.returncode, why in result.stderr) == (255, True), result.stderr
    assert menu.ids() == []


def test_a_remote_entry_puts_no_command_into_a_local_one(menu, terminal, workstation):
    trap = r"x\nExec=touch caught\n[Desktop Action a]\r\\n%k$(touch caught)`touch caught`\\"
    keys = ["Name", "Comment", "Icon", "Categories", "StartupWMClass", "MimeType", "Actions"]
    name = "-a\"; touch caught; '$(touch caught) %f\nExec=touch caught"
    add_program(workstation.host, name, "touch ran", **dict.fromkeys(keys, trap))
    menu.install()
    [app] = menu.ids()
    entry = menu.entry(app)
    assert not {"MimeType", "Actions", "Categories"} & entry.keys()
    assert set(entry["Exec"]).isdisjoint("\"'$%;`")
    menu.launch(app).finish()
    assert (workstation.host.home / "ran").exists()
    assert not list(terminal.host.sandbox.folder.rglob("caught"))


def test_neither_can_a_host_that_breaks_the_rules(menu, terminal, workstation):
    kinds = describe(workstation.host)
    texts = ["name", "comment", "categories", "window_class", "icon_name"]

    def install(*ids, capabilities=CAP_APPS):
        host = Hostile(workstation.host, kinds)
        mwsc = terminal.start(arguments=["--install-apps"], via=host)
        host.reach(LOGIN)
        host.say("SURFACE_CAPS", version=1, capabilities=capabilities)
        host.say("SESSION_INFO", session_id=1, seat_id=1, attachment=1)
        if capabilities:
            host.expect(APPS_REQUEST)
            for app, word in zip(ids, WORDS, strict=False):
                host.say("APP_ENTRY", id=app.encode(), **dict.fromkeys(texts, word.encode()))
                host.say("APP_ICON", side=128, part=b"no frame")
            host.say("APPS_END")
        return mwsc.finish(), mwsc.err.text

    assert "its mwsd must be upgraded" in install(capabilities=0)[1]
    for app in ("a -o ProxyCommand=evil", "../a"):
        code, said = install("good", app)
        assert (code, "no id may have" in said, menu.ids()) == (255, True, [])
    ids = ["-a", "..", "c", "d", "e", "f"]
    assert install(*ids)[0] == 0
    menu.validate()
    for app in ids:
        entry = menu.entry(app)
        assert entry["Exec"].split()[1] == f"--app={app}"
        assert entry["Name"].endswith(" (127.0.0.1)")
        assert entry["Icon"] == "application-x-executable"


def test_an_entry_repeats_awkward_options_from_any_folder(menu, terminal, workstation):
    add_program(workstation.host, "mark", "touch %c %U", Name="it ran")
    config = 'my "odd" 100%f $HOME\\/`config`'
    terminal.host.write(config, "Speaker no\n")
    menu.install(arguments=["-F", config])
    menu.launch("mark", folder="/").finish()
    assert (workstation.host.home / "it ran").exists()


def test_programs_share_one_session_and_show_as_their_entries(desktop, menu, terminal, workstation):
    names = [f"p{i}" for i in range(3)]
    for name in names:
        add_foot(workstation.host, name)
    add_program(workstation.host, "classy", "foot --app-id=Other sleep 1d", StartupWMClass="other")
    menu.install()
    for name in names:  # All at once, so that they race to be first.
        menu.launch(name)
    windows = [desktop.window(name, app_id=f"mws.127_0_0_1.{name}") for name in names]
    assert menu.entry("p0")["StartupWMClass"] == "mws.127_0_0_1.p0"
    wait_states(workstation.host, "active")

    # With no key, there could be no second login.
    terminal.key.rename(terminal.key.with_name("away"))
    assert terminal.run(arguments=["--app=classy"]).returncode == 0
    windows.append(desktop.window(app_id="mws.127_0_0_1.classy"))
    assert len({window.node["pid"] for window in windows}) == 1
    missing = terminal.run(arguments=["--app=nothing"])
    assert missing.returncode == 255
    assert "cannot start nothing on 127.0.0.1: there is no such program" in missing.stderr
    terminal.key.with_name("away").rename(terminal.key)

    terminal.start("foot", "--app-id=p0", "sleep", "1d")
    desktop.window(app_id="p0")
    wait_states(workstation.host, "active", "active")
    for window in windows:
        window.command("kill")
    wait_states(workstation.host, "active")


def test_a_killed_leader_loses_no_program_and_is_replaced(desktop, terminal, workstation):
    for name in ("one", "two"):
        add_foot(workstation.host, name)
    leader = terminal.start(arguments=["--app=one"])
    desktop.window("one")
    leader.kill()
    leader.wait()
    terminal.start(arguments=["--app=two"])
    desktop.window("two")
    terminal.start(arguments=[f"--resume={status(workstation.host)[-1]['id']}"])
    desktop.window("one")


def test_a_launch_that_meets_the_end_of_the_session_starts_another(terminal, workstation):
    host = workstation.host
    add_program(host, "first", "sleep 1d")
    add_program(host, "second", "touch ran")
    leader = terminal.start(arguments=["--app=first"], env={"MWS_DEBUG": "wire"})
    leader.err.expect("EXEC_RESULT")
    leader.send_signal(signal.SIGSTOP)
    send_signal(eventually(lambda: find(workstation, "sleep"), "the program"), signal.SIGKILL)
    eventually(lambda: not status(host), "the session's end")
    follower = terminal.start(arguments=["--app=second"], env={"MWS_DEBUG": "wire"})
    follower.err.expect("APP_START")
    leader.send_signal(signal.SIGCONT)
    assert (leader.finish(), follower.finish()) == (0, 0)
    assert (host.home / "ran").exists()


def test_a_program_that_is_launched_while_the_link_is_lost_starts_once(terminal, workstation):
    host = workstation.host
    add_program(host, "first", 'sh -c "touch up; exec sleep 1d"')
    add_program(host, "second", 'sh -c "echo ran >>count; exec sleep 1d"')
    leader = terminal.start(arguments=["--app=first"])
    eventually((host.home / "up").exists, "the first program")
    leader.send_signal(signal.SIGSTOP)
    kill_links(workstation)
    follower = terminal.start(arguments=["--app=second"], env={"MWS_DEBUG": "wire"})
    follower.err.expect("APP_START")
    leader.send_signal(signal.SIGCONT)
    assert follower.finish() == 0
    leader.err.expect("reconnected")
    count = host.home / "count"
    eventually(lambda: count.exists() and count.read_text() == "ran\n", "the second program")
    wait_states(host, "active")


def test_a_repeated_request_starts_nothing_more_and_an_id_is_no_path(terminal, workstation):
    add_program(workstation.host, "nap", "sleep 1d")
    raw = RawTerminal(terminal)
    raw.greet(CAP_APPS)
    raw.prove()
    start = message(APP_START, struct.pack(">I", 7) + string(b"nap"))
    raw.send(start)
    first = raw.expect(EXEC_RESULT)
    assert first[:5] == struct.pack(">IB", 7, 0)
    raw.send(start)
    assert raw.expect(EXEC_RESULT) == first  # which holds the process id

    raw.send(message(APP_START, struct.pack(">I", 8) + string(b"../applications/nap")))
    assert b"no such program" in raw.expect(EXEC_RESULT)
    raw.send(message(APPS_REQUEST, b"\0\0"))
    assert raw.expect(APPS_END) == b"\0\0"


def test_a_failure_with_no_terminal_is_a_notification(desktop, terminal, workstation):
    bus = Bus(desktop.host)
    bus.start_notifier()
    add_program(workstation.host, "gone", "no-such-program")
    assert terminal.run(arguments=["--app=gone"]).returncode == 255
    [shown] = bus.notifications(1)
    assert shown["body"] == "cannot start gone on 127.0.0.1: no-such-program is not installed"
    terminal.key.unlink()
    assert terminal.run(arguments=["--app=gone"]).returncode == 255
    assert "no key to log in with" in bus.notifications(2)[1]["body"]


def test_a_password_is_asked_for_in_a_window_once_for_all(server):
    user = server.add_user("chris", password="pässword 1")
    for name in ("one", "two"):
        add_foot(user, name)
    server.start()
    terminal = server.terminal(user, key=False)
    desktop = Desktop(terminal.host)
    desktop.keymap("de")
    asking = {"options": {"BatchMode": None, "StrictHostKeyChecking": "ask"}}

    def answer(text):
        window = desktop.window(app_id="MercuriusLogin", focused=True)
        desktop.type(text) if text else desktop.tap("Escape")
        window.wait_closed()

    cancelled = terminal.start("true", **asking)
    answer(None)
    assert cancelled.finish() == 255
    assert "was not confirmed" in cancelled.err.text

    terminal.start(arguments=["--app=one"], **asking)
    answer("yes\n")
    terminal.start(arguments=["--app=two"], **asking)
    answer("pässword 1\n")
    assert desktop.window("one").node["pid"] == desktop.window("two").node["pid"]


def test_ssh_asks_in_the_same_window_and_its_programs_share_too(site):
    flash, ada = site.add_user("flash"), site.add_user("ada", password="open up")
    start_sshd(site, ada, flash)
    for name in ("one", "two"):
        add_foot(ada, name)
    flash.run("mwsc", "--install-apps", "--ssh", "ada@xavier", "one", "two", check=True)
    (ada.home / ".ssh/authorized_keys").unlink()
    desktop = Desktop(flash)
    entry = ".local/share/applications/mws.ada+40xavier.{}.desktop"
    flash.start("gio", "launch", flash.home / entry.format("one"))
    desktop.window(app_id="MercuriusLogin", focused=True)
    desktop.type("open up\n")
    one = desktop.window(app_id="mws.ada+40xavier.one")
    flash.start("gio", "launch", flash.home / entry.format("two"))
    assert desktop.window(app_id="mws.ada+40xavier.two").node["pid"] == one.node["pid"]
    desktop.command("[all] kill")
    eventually(lambda: "mwsc" not in descendants().values(), "the session's end")


def test_on_x11_there_is_a_window_for_the_passphrase_and_each_has_its_icon(
    laptop, menu, terminal, workstation
):
    desktop = XDesktop(laptop)
    icon = workstation.host.write("red.svg", RED_SVG)
    add_program(workstation.host, "foot", "foot --title=shown sleep 1d", Icon=icon)
    menu.install()
    laptop.run("ssh-keygen", "-p", "-P", "", "-N", "Se same", "-f", terminal.key, check=True)
    terminal.start(arguments=["--app=foot"], options={"BatchMode": None})
    desktop.window("Log in with Mercurius")
    desktop.do("key", *"Se", "space", *"samx", "BackSpace", "e", "Return")
    window = desktop.window("shown")
    assert '"mws.127_0_0_1.foot"' in window.xprop("WM_CLASS")
    icon = ["xprop", "-id", window.id, "-len", 24, "32x", "_NET_WM_ICON"]
    eventually(lambda: "= 0x30, 0x30, 0xffff0000" in laptop.run(*icon).stdout, "a red icon")


@pytest.mark.slow
def test_kate_starts_from_its_real_entry(desktop, menu, terminal, workstation):
    workstation.daemon.stop()
    workstation.start()
    menu.install("kate")
    assert Image.open(menu.entry("org.kde.kate")["Icon"]).size == (128, 128)
    menu.launch("org.kde.kate")
    desktop.window(app_id="mws.127_0_0_1.org.kde.kate")


@pytest.mark.slow
def test_a_program_past_the_limit_is_refused_and_the_others_run_on(terminal, workstation):
    add_program(workstation.host, "nap", "sleep 1d")
    leader = terminal.start(arguments=["--app=nap"], env={"MWS_DEBUG": "wire"})
    leader.err.expect("EXEC_RESULT")
    followers = [terminal.start(arguments=["--app=nap"]) for _ in range(256)]
    [refused] = [follower for follower in followers if follower.finish()]
    assert "only 256 commands at once" in refused.err.text
    assert leader.poll() is None


@pytest.mark.slow
def test_a_launch_gives_up_on_a_silent_host(terminal, workstation):
    add_program(workstation.host, "nap", "sleep 1d")
    leader = terminal.start(arguments=["--app=nap"], env={"MWS_DEBUG": "wire"})
    leader.err.expect("EXEC_RESULT")
    workstation.daemon.stop()
    follower = terminal.run(arguments=["--app=nap"], timeout=15 + TIMEOUT)
    assert follower.returncode == 255
    assert "cannot start nap on 127.0.0.1: it does not answer" in follower.stderr
    assert leader.poll() is None
