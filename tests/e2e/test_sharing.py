"""Guests as people meet them: an owner and a guest, each with mwsc on a desktop."""

import signal

import numpy as np
import pytest
from PIL import Image

from support.bus import Bus
from support.desktop import Desktop, Rect
from support.foot import Foot
from support.guests import CHORD, COLOUR, ctl, invite, join
from support.sessions import detach
from support.sound import HUM, SoundServer, pitch
from support.workstation import Workstation

SIZE = 480, 300
GREY = 0x303030


@pytest.fixture
def workstation(sandbox):
    return Workstation(sandbox.host("workstation")).start(Guests="yes")


@pytest.fixture
def abroad(sandbox):
    """The guest's desktop, on a machine with no key that the workstation has never heard of."""
    return Desktop(sandbox.host("abroad"))


def count(pixels, colour):
    return (pixels == colour).all(axis=2).sum()


def has_label(pixels):
    return count(pixels[5:60, 5:-5], COLOUR) > 1000


def test_a_viewer_sees_one_window_with_its_menus_and_nothing_of_the_next(
    desktop, terminal, workstation, abroad
):
    puppet = terminal.puppet()
    puppet.open(0, "slides", SIZE)
    puppet.open(1, "diary", SIZE, seed=2)
    slides, diary = desktop.window("slides"), desktop.window("diary")
    slides.place(20, 20)
    diary.place(600, 20)
    guest = join(abroad.host, invite(workstation.host, "--window", "slides"))

    diary.until(name="[From 127.0.0.1, ada asks to join] diary")
    diary.watch(has_label, "the question")
    assert not abroad.nodes()
    desktop.tap(*CHORD, "y")
    seen = abroad.window("[watching] slides")
    seen.place(0, 0)
    seen.expect_pixels(puppet.picture(SIZE))

    slides.until(name="[ada is watching] slides")
    pixels = slides.watch(lambda p: has_label(p) and count(p[-3:], COLOUR), "the sign")
    assert np.array_equal(pixels[60:-3, 3:-3], puppet.picture(SIZE)[60:-3, 3:-3])
    desktop.move(*slides.rect.at(10, 70))
    slides.watch(lambda p: has_label(p[::-1]) and not has_label(p), "the label at the bottom")
    desktop.park_pointer()
    diary.until(name="diary")
    diary.expect_pixels(puppet.picture(SIZE, seed=2))

    puppet.open(2, "later", SIZE, seed=3)
    puppet.popup(3, 1, (10, 10), (90, 90), seed=4)
    puppet.popup(4, 0, (440, 40), (120, 80), seed=5)
    wanted = np.zeros((790, 1270, 3), np.uint8)  # all but the pointer's corner
    wanted[:300, :480] = puppet.picture(SIZE)
    wanted[40:120, 440:560] = puppet.picture((120, 80), "noise", seed=5)
    abroad.expect_pixels(wanted, Rect(0, 0, 1270, 790))
    assert len(abroad.nodes()) == 1

    puppet.do("destroy", 4)
    puppet.do("destroy", 0)
    assert guest.finish() == 0
    guest.err.expect("the shared windows have closed")


def test_a_controller_types_until_one_key_takes_control_back_and_another_removes_her(
    desktop, terminal, workstation, abroad
):
    foot = Foot(desktop, terminal.start, SIZE)
    title = foot.window.node["name"]
    abroad.keymap("de")
    guest = join(abroad.host, invite(workstation.host, "--control"))
    ctl(workstation.host, "admit")
    seen = abroad.window(f"[in control] {title}")
    foot.window.until(name=f"[ada has control] {title}")
    abroad.type("zö")
    foot.typed("zö")
    desktop.type("y")
    foot.typed("zöy")

    desktop.tap(*CHORD, "c")
    seen.until(name=f"[watching] {title}")
    guest.err.expect("the owner has taken control back")
    abroad.type("no")
    foot.print("\033[48;2;1;2;3m \033[m")
    seen.watch(lambda pixels: count(pixels, (1, 2, 3)), "what foot printed")
    ctl(workstation.host, "admit", "--control", 1)
    seen.until(name=f"[in control] {title}")
    abroad.type("!")
    assert foot.typed("!") == "zöy!"

    desktop.tap(*CHORD, "x")
    assert guest.finish() == 255
    guest.err.expect("the owner has removed you")
    foot.window.until(name=title)
    foot.window.watch(lambda pixels: not count(pixels, COLOUR), "no sign")
    assert ctl(workstation.host, "guests") == []


def test_each_sees_the_others_pointer_even_on_a_smaller_screen(
    sandbox, desktop, terminal, workstation
):
    abroad = Desktop(sandbox.host("abroad"), size=(500, 500))
    puppet = terminal.puppet()
    puppet.open(0, "plan", (900, 600), "flat", GREY)
    plan = desktop.window("plan")
    plan.place(0, 0)
    join(abroad.host, invite(workstation.host, "--all", "--control"))
    ctl(workstation.host, "admit")
    seen = abroad.window("[in control] plan")
    seen.place(0, 0)
    assert seen.rect.size == (450, 300)

    abroad.move(200, 150)
    abroad.click()
    puppet.expect(r"(enter 0|motion) 400(\.0*)? 300(\.0*)?")
    puppet.expect("button 272 0")
    desktop.watch(lambda pixels: count(pixels, COLOUR) > 30, "her pointer", Rect(400, 300, 14, 20))
    desktop.move(100, 400)
    abroad.watch(lambda pixels: pixels.min(axis=2).max() > 200, "his pointer", Rect(50, 200, 7, 10))

    seen.command("kill")
    plan.until(name="plan")
    desktop.park_pointer()
    plan.expect_pixels(puppet.picture((900, 600), "flat", GREY))


def test_a_guest_that_has_stalled_holds_nobody_back(desktop, terminal, workstation, abroad):
    puppet = terminal.puppet()
    puppet.open(0, "film", SIZE, "noise")
    film = desktop.window("film")
    guest = join(abroad.host, invite(workstation.host), "--encoding", "lossless")
    ctl(workstation.host, "admit")
    seen = abroad.window("[watching] film")
    guest.send_signal(signal.SIGSTOP)
    # A program that is held back draws once a second, and the guest's link would be lost first.
    for seed in range(2, 32):
        puppet.paint(0, SIZE, "noise", seed)
        puppet.do("commit", 0)
        wanted = puppet.picture(SIZE, "noise", seed)
        film.watch(lambda p, w=wanted: np.array_equal(p[99:-3, 3:-3], w[99:-3, 3:-3]), "a frame")
    guest.send_signal(signal.SIGCONT)
    seen.expect_pixels(wanted)


def test_the_owner_answers_by_key_or_by_notification(sandbox, desktop, terminal, workstation):
    bus = Bus(desktop.host)
    bus.start_notifier()
    puppet, abroad = terminal.puppet(), sandbox.host("abroad")
    puppet.open(0, "slides", SIZE)
    desktop.window("slides")
    shot = "--screenshot", "seen.png"

    refused = join(abroad, invite(workstation.host), *shot)
    bus.notifications(1)
    desktop.tap(*CHORD, "n")
    assert refused.finish() == 255
    refused.err.expect("the owner has refused you")
    assert not (abroad.home / "seen.png").exists()
    bus.notifications(0)

    admitted = join(abroad, invite(workstation.host), *shot, name="grace")
    (notice,) = bus.notifications(1)
    assert notice["summary"] == "From 127.0.0.1, grace asks to join"
    assert notice["body"].replace("&quot;", '"') == 'to watch "slides"'
    key = next(key for key, label in notice["actions"].items() if label == "Admit")
    bus.host.run("makoctl", "invoke", key, check=True)
    assert admitted.finish() == 0
    pixels = np.asarray(Image.open(abroad.home / "seen.png").convert("RGB"))
    assert np.array_equal(pixels, puppet.picture(SIZE))
    assert not (abroad.home / ".config/mws/known_hosts").exists()


def test_a_guest_hears_only_if_invited_to_and_goes_with_the_owner(
    laptop, terminal, workstation, abroad
):
    SoundServer(laptop)
    speakers = SoundServer(abroad.host)
    puppet = terminal.puppet(beside=HUM)
    puppet.open(0, "film", SIZE)
    deaf = join(abroad.host, invite(workstation.host, "--all"))
    ctl(workstation.host, "admit")
    hearing = join(abroad.host, invite(workstation.host, "--all", "--sound"), name="grace")
    ctl(workstation.host, "admit")
    assert pitch(speakers.speaker.listen()[:, 0]) == pytest.approx(1000, abs=5)
    (stream,) = speakers.streams()
    assert "grace@127.0.0.1" in stream.values()

    hearing.send_signal(signal.SIGINT)
    assert hearing.finish() == 0
    detach(puppet.process)
    assert deaf.finish() == 0
    deaf.err.expect("the owner has left")
