"""A remote window is a real local one: its names, family, states, popups and cursor."""

import numpy as np
import pytest

from support.desktop import Desktop, Rect
from support.puppet import STAMP_SIZE, read_stamp

SIZE = (300, 200)
BOTTOM_RIGHT_EDGES = 10
SHAPE_TEXT, SHAPE_WAIT = 9, 6


@pytest.fixture
def puppet(desktop, terminal):
    return terminal.puppet()


@pytest.fixture
def window(desktop, puppet):
    puppet.open(0, "window", SIZE)
    opened = desktop.window("window")
    opened.place(100, 100)
    opened.expect_pixels(puppet.picture(SIZE))
    return opened


def test_title_and_application_id(desktop, puppet):
    puppet.open(0, "first", SIZE, before=["app-id 0 org.example.Puppet"])
    window = desktop.window("first", app_id="org.example.Puppet")
    for title in ["Grüße — 日本語 🎉", "%s%n $(x) <b>", "second"]:
        puppet.do("title", 0, title)
        window.until(name=title)


def test_a_title_past_the_limit_is_cut_between_characters(desktop, puppet, window):
    puppet.do("title", 0, "€" * 1300)
    title = desktop.until(
        lambda: window.node["name"] != "window" and window.node["name"], "a title"
    )
    assert len(title) >= 80
    assert set(title) == {"€"}


def test_dialogs_and_fixed_sizes_float_on_a_tiling_desktop(laptop, terminal):
    desktop = Desktop(laptop, config="")
    puppet = terminal.puppet()
    puppet.open(0, "main", SIZE)
    assert desktop.window("main").node["type"] == "con"
    puppet.open(1, "dialog", SIZE, before=["parent 1 0"])
    assert desktop.window("dialog").node["type"] == "floating_con"
    puppet.open(2, "fixed", SIZE, before=["limits 2 300 200 300 200"])
    assert desktop.window("fixed").node["type"] == "floating_con"


def test_size_limits_and_maximising_reach_the_desktop(desktop, terminal):
    # sway reports neither, so listen to what mwsc tells it.
    puppet = terminal.puppet(env={"WAYLAND_DEBUG": "client"})
    puppet.open(0, "limited", SIZE)
    desktop.window("limited")
    requests = puppet.process.err
    puppet.do("limits 0 120 90 700 500")
    puppet.do("commit 0")
    requests.expect(r"set_min_size\(120, 90\)")
    requests.expect(r"set_max_size\(700, 500\)")
    puppet.do("maximize 0 1")
    requests.expect(r"\.set_maximized\(")
    puppet.do("maximize 0 0")
    requests.expect(r"\.unset_maximized\(")


def test_the_desktop_resizes_a_window(puppet, window):
    for size in [(417, 333), (40, 30)]:
        window.resize(*size)
        puppet.expect("configure 0 {} {}.*".format(*size))
        window.expect_pixels(puppet.picture(size))


def test_a_flurry_of_sizes_settles_on_the_last_over_a_slow_link(laptop, terminal, relay):
    # Tiled, since sway lets a floating window's late answer undo a newer size.
    desktop = Desktop(laptop, config="")
    relay.delay(0.075)
    puppet = terminal.puppet(via=relay)
    puppet.open(0, "tile", SIZE, before=["grid 0 17", "count-keys 0"])
    desktop.window("tile")
    for gap in range(1, 201):
        desktop.command(f"gaps outer all set {gap}")
    puppet.expect("configure 0 880 400.*")
    snapped = Rect(200, 200, 867, 391)
    desktop.expect_pixels(puppet.picture(snapped.size), snapped)

    # Had the two ends gone on answering each other, a key's echo would come amid that.
    settled = len(puppet.events.items)
    desktop.tap("a")
    desktop.expect_pixels(puppet.picture(snapped.size, phase=1), snapped)
    assert not [event for event in puppet.events.items[settled:] if event.startswith("configure")]


@pytest.mark.parametrize("asker", ["program", "desktop"])
def test_full_screen_and_back(desktop, puppet, window, asker):
    def ask(on):
        if asker == "program":
            puppet.do("fullscreen", 0, on)
        else:
            window.command(f"fullscreen {'enable' if on else 'disable'}")
        window.until(fullscreen_mode=on)

    desktop.command("seat * hide_cursor 100")
    ask(1)
    puppet.expect("configure 0 1280 800 fullscreen.*")
    window.expect_pixels(puppet.picture(desktop.screen.size))
    ask(0)
    puppet.expect("configure 0 300 200( activated)?")
    window.expect_pixels(puppet.picture(SIZE))


def test_a_window_may_start_in_full_screen(desktop, puppet):
    puppet.open(0, "game", SIZE, before=["fullscreen 0 1"])
    desktop.window("game", fullscreen_mode=1)
    puppet.expect("configure 0 1280 800 fullscreen.*")


def test_closing_is_the_programs_choice(puppet, window):
    window.command("kill")
    puppet.expect("close 0")
    puppet.paint(0, SIZE, seed=2)
    window.expect_pixels(puppet.picture(SIZE, seed=2))
    puppet.do("destroy 0")
    window.wait_closed()
    puppet.quit()
    assert puppet.process.finish() == 0


def test_focus_follows_the_desktop(desktop, puppet, window):
    puppet.expect("focus 0")
    puppet.open(1, "other", SIZE)
    puppet.expect("blur 0")
    puppet.expect("focus 1")
    window.command("focus")
    puppet.expect("blur 1")
    puppet.expect("focus 0")


@pytest.mark.parametrize(
    ("request_", "result"),
    [
        ("move 0", Rect(160, 140, *SIZE)),
        (f"resize 0 {BOTTOM_RIGHT_EDGES}", Rect(100, 100, 360, 240)),
    ],
    ids=["move", "resize"],
)
def test_a_program_starts_a_drag_of_its_window(desktop, puppet, window, request_, result):
    desktop.move(350, 250)
    desktop.button(True)
    puppet.expect(r"button \d+ 1")
    puppet.do(request_)
    # The desktop takes the pointer from the window once the drag begins.
    puppet.expect("leave 0")
    desktop.move(410, 290)
    desktop.watch(lambda _: window.rect == result, f"the window at {result}")
    desktop.button(False)


def open_menu(desktop, puppet, point):
    desktop.move(*point)
    desktop.click()
    puppet.expect(r"button \d+ 0")
    desktop.park_pointer()


def test_nested_popups_overhang_and_take_input(desktop, puppet, window):
    open_menu(desktop, puppet, window.rect.at(250, 150))
    puppet.popup(1, 0, (250, 150), (121, 163), seed=1, grab=True)
    desktop.expect_pixels(puppet.picture((121, 163), "noise", 1), Rect(350, 250, 121, 163))
    puppet.popup(2, 1, (120, 40), (90, 70), seed=2, grab=True)
    desktop.expect_pixels(puppet.picture((90, 70), "noise", 2), Rect(470, 290, 90, 70))
    assert len(desktop.nodes()) == 1

    desktop.move(480, 310)
    puppet.expect("enter 2 10 20")
    desktop.move(900, 700)
    desktop.click()
    assert {puppet.expect(r"dismissed (\d)")[1] for _ in range(2)} == {"1", "2"}
    puppet.do("destroy 2")
    puppet.do("destroy 1")
    desktop.expect_pixels(puppet.picture(SIZE), window.rect)


def test_a_popup_at_the_corner_of_the_screen_is_whole(desktop, puppet, window):
    window.place(970, 590)
    puppet.popup(1, 0, (290, 190), (150, 100))
    puppet.expect("placed 1 141 91 150 100")
    desktop.expect_pixels(puppet.picture((150, 100), "noise"), Rect(1111, 681, 150, 100))


def test_cursors(desktop, puppet, window):
    puppet.paint(0, SIZE, "flat", 0x808080)
    around = Rect(*window.rect.at(100, 50), 100, 100)
    plain = np.full((100, 100, 3), 0x80)
    desktop.move(*around.at(50, 50))
    puppet.expect("enter 0 .*")

    for seed in (1, 2):
        puppet.do("cursor 1 5 9")
        puppet.paint(1, (24, 24), "noise", seed)
        wanted = plain.copy()
        wanted[41:65, 45:69] = puppet.picture((24, 24), "noise", seed)
        desktop.expect_pixels(wanted, around, cursor=True)

    puppet.do("hide-cursor")
    desktop.expect_pixels(plain, around, cursor=True)
    shown = [plain]

    def is_new(pixels):
        return not any(np.array_equal(pixels, old) for old in shown)

    for shape in (SHAPE_TEXT, SHAPE_WAIT):
        puppet.do("shape", shape)
        shown.append(desktop.watch(is_new, "another shape", around, cursor=True))


def test_an_animated_cursor_keeps_moving(desktop, puppet, window):
    desktop.move(*window.rect.at(50, 50))
    puppet.expect("enter 0 .*")
    puppet.do("cursor 1 0 0")
    puppet.paint(1, STAMP_SIZE, "stamp")
    puppet.do("animate", 1, 20)
    where = Rect(*window.rect.at(50, 50), *STAMP_SIZE)
    phases = set()
    for _ in range(10):
        pixels = desktop.watch(lambda p: read_stamp(p) not in phases, "a frame", where, cursor=True)
        phases.add(read_stamp(pixels))
