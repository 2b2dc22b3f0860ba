"""Sound, through the session's PipeWire and the terminal's."""

import json
import os
import re
import shlex
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

from support.events import eventually
from support.processes import descendants
from support.sessions import detach, kill_links
from support.sound import HUM, SoundServer, pitch, tone, trim, wav

# More than a busy machine ever holds a message up.
STEADY = {"SoundBuffer": 300}
DAEMONS = {"mws-audio", "pipewire", "pipewire-pulse", "wireplumber"}


@pytest.fixture
def sound(laptop):
    return SoundServer(laptop)


class Shell:
    """A session that runs one line after another."""

    def __init__(self, terminal, options=None, **how):
        options = STEADY | (options or {})
        self.mwsc = terminal.start("sh", stdin=subprocess.PIPE, options=options, **how)

    def run(self, line):
        """Returns its output."""
        self.mwsc.stdin.write(
            f'said=$({line}); echo done $? "$said" | tr "\\n" " "; echo\n'.encode()
        )
        self.mwsc.stdin.flush()
        status, output = self.mwsc.out.expect(r"^done (\d+) (.*) $").groups()
        assert status == "0", line
        return output

    def spawn(self, line):
        """Returns its process id."""
        return int(self.run(f"{line} >/dev/null 2>&1 </dev/null & echo $!"))


def daemons():
    """Those of the test's one session, as {name: pid}."""
    monitor = next(pid for pid, name in descendants().items() if name == "mws-monitor")
    return {name: pid for pid, name in descendants(monitor).items() if name in DAEMONS}


def play(terminal, speaker, command, file, **options):
    """Runs a player in a session of its own; returns what was heard, and what mwsc said."""
    terminal.workstation.host.write("it.wav", file)
    speaker.forget()
    how = {"options": STEADY | options, "arguments": ["--stats"], "check": True}
    log = terminal.run(f"{command} it.wav", **how).stderr
    return speaker.heard(), log


@pytest.mark.parametrize("player", ["paplay", "pw-play", "aplay -q"])
def test_a_tone_arrives_at_its_pitch_and_length(terminal, sound, player):
    heard, _ = play(terminal, sound.speaker, player, wav([tone(440, 0.5), tone(660, 0.5)]))
    assert [pitch(channel) for channel in trim(heard).T] == [440, 660]
    assert len(trim(heard)) == 24000


@pytest.mark.parametrize(
    ("rate", "width", "options"), [(44100, 2, {"SoundFormat": "s16"}), (96000, 3, {})]
)
def test_pcm_arrives_bit_for_bit(terminal, laptop, rate, width, options):
    speaker = SoundServer(laptop, rate=rate).speaker
    scale = 2 ** (8 * width - 1)
    noise = np.random.default_rng(1).integers(-scale, scale, (rate // 2, 2)) / scale
    noise[rate // 8 : rate // 4] = 0
    heard, _ = play(terminal, speaker, "pw-play", wav(list(noise.T), rate, width), **options)
    assert np.array_equal(trim(heard), noise)


@pytest.mark.parametrize("format", ["auto", "opus"])
def test_each_of_six_channels_arrives_in_its_own_place(terminal, laptop, format):
    # A card's order is not a file's.
    speaker = SoundServer(laptop, "FL,FR,RL,RR,FC,LFE").speaker
    hz = {"FL": 300, "FR": 400, "FC": 500, "LFE": 60, "RL": 700, "RR": 800}
    file = wav([tone(each, 0.5) for each in hz.values()])
    player = f"pw-play --channel-map {','.join(hz)}"
    heard, _ = play(terminal, speaker, player, file, SoundFormat=format)
    middle = trim(heard, 0.1)[2400:21600]
    for channel, place in zip(middle.T, ["FL", "FR", "RL", "RR", "FC", "LFE"], strict=True):
        power = np.abs(np.fft.rfft(channel)) ** 2
        assert power[round(hz[place] * 0.4)] > 0.99 * power.sum(), place


def test_a_slow_link_gets_opus(terminal, sound):
    file = wav([tone(440, 1.5, 44100)] * 2, 44100)
    heard, log = play(terminal, sound.speaker, "paplay", file, MaxBandwidth="1M")
    assert re.search(r"sound opus 48 kHz 2 ch, delay \d+ ms, gaps 0", log)
    assert pitch(heard[:, 0]) == 440
    assert len(trim(heard, 0.1)) == pytest.approx(72000, abs=100)


def test_a_jack_program_finds_the_speaker_and_the_microphone(terminal):
    script = """
import ctypes
jack = ctypes.CDLL("libjack.so.0")
jack.jack_client_open.restype = ctypes.c_void_p
jack.jack_get_ports.restype = ctypes.POINTER(ctypes.c_char_p)
client = ctypes.c_void_p(jack.jack_client_open(b"test", 0, None))
INPUT, OUTPUT, PHYSICAL = 1, 2, 4
for flags in INPUT, OUTPUT:
    ports = jack.jack_get_ports(client, None, None, flags | PHYSICAL)
    print(ports[0].decode(), ports[1].decode())
"""
    found = terminal.run(f"pw-jack python3 -c {shlex.quote(script)}", check=True).stdout
    assert re.findall(r":(\w+)", found) == [
        *["playback_FL", "playback_FR"],
        *["capture_FL", "capture_FR"],
    ]


def is_port(thing, alias):
    return (thing.get("info") or {}).get("props", {}).get("port.alias") == alias


def test_sound_starts_on_demand_and_keeps_to_its_session(terminal, workstation, sound):
    shell = Shell(terminal)
    shell.run("true")
    assert not daemons()
    assert "libpipewire-module" not in Path(f"/proc/{shell.mwsc.pid}/maps").read_text()

    assert re.findall(r"mws-\S+", shell.run("pactl list short sinks")) == ["mws-speaker"]
    assert set(daemons()) == DAEMONS
    shell.run("pactl set-sink-volume @DEFAULT_SINK@ -6dB")
    hum = shell.spawn(HUM)
    assert sound.speaker.listen()[:, 0].max() == pytest.approx(0.25, abs=0.005)
    (stream,) = sound.streams()
    assert stream["application.name"] == "Mercurius"
    assert stream["media.name"] == f"{workstation.host.account.pw_name}@127.0.0.1"
    assert not (workstation.host.home / ".local/state/wireplumber").exists()

    # The delay that programs are told takes in the terminal's buffer, and its 85 ms cycle.
    def delay_ms():
        port = next(o for o in json.loads(shell.run("pw-dump")) if is_port(o, "hum:output_FL"))
        return max(each["minNs"] for each in port["info"]["params"]["Latency"]) / 1e6

    eventually(lambda: 350 < delay_ms() < 450, "the delay to reach the program")
    os.kill(hum, signal.SIGTERM)
    eventually(lambda: not sound.streams(), "the terminal's stream to close")


def test_silence_sends_nothing(terminal, workstation, sound):
    workstation.host.write("it.wav", wav([np.append(np.zeros(24000), tone(440, 0.05))] * 2))
    log = terminal.run("pw-play it.wav", options=STEADY, env={"MWS_DEBUG": "wire"}).stderr
    sizes = re.findall(r"<- AUDIO_PLAYBACK_DATA.*\[(\d+) bytes", log)
    assert 2400 * 4 <= sum(map(int, sizes)) < 4800 * 8
    assert len(trim(sound.speaker.heard())) == 2400


class Recorder:
    def __init__(self, shell, workstation, device="@DEFAULT_SOURCE@"):
        self.path = workstation.host.write(f"recording-{shell.mwsc.pid}", "")
        form = "--format=float32le --rate=48000 --channels=2 --latency-msec=100"
        self.pid = shell.spawn(f"sh -c 'exec parec {form} --device={device} >{self.path}'")

    def frames(self):
        samples = np.fromfile(self.path, np.float32)
        return samples[: len(samples) // 2 * 2].reshape(-1, 2)

    def wait(self, count, choose=lambda frames: frames):
        """Stops once it has this many frames of those chosen, and returns them."""
        eventually(lambda: len(choose(self.frames())) >= count, "a recording")
        os.kill(self.pid, signal.SIGTERM)
        return choose(self.frames())[:count]


def test_a_recording_holds_what_the_microphone_heard(terminal, workstation, sound):
    microphone = sound.add_microphone()
    shell = Shell(terminal, {"Microphone": "yes"})
    shell.run("pactl info")
    assert not sound.streams()
    recording = Recorder(shell, workstation).wait(28800, trim)
    assert [pitch(channel) for channel in recording.T] == pytest.approx([1000, 2000], abs=20)
    assert pitch(recording[:, 0]) == 1000
    assert recording[:, 0].std() == pytest.approx(0.5 / 2**0.5, rel=0.01)
    microphone.err.expect("running")
    eventually(lambda: not sound.streams(), "the microphone to close")


@pytest.mark.parametrize(
    ("user", "host", "words"),
    [(None, None, "-o Microphone=yes"), ("yes", "no", "takes no microphones")],
)
def test_a_recording_holds_nothing_when_the_microphone_is_off(
    terminal, workstation, sound, user, host, words
):
    workstation.daemon.stop()
    workstation.start(Microphone=host)
    microphone = sound.add_microphone()
    shell = Shell(terminal, {"Microphone": user})
    assert not Recorder(shell, workstation).wait(36000).any()
    assert "running" not in microphone.err.text
    shell.mwsc.err.expect(f"wants the microphone.*{words}")


def test_sound_returns_after_a_lost_link_and_a_resume(terminal, workstation, sound):
    mwsc = terminal.start(HUM, options=STEADY)
    assert pitch(sound.speaker.listen()[:, 0]) == 1000
    kill_links(workstation)
    mwsc.err.expect("reconnected")
    assert pitch(sound.speaker.listen()[:, 0]) == 1000
    detach(mwsc)
    assert not sound.streams()

    # Meanwhile, programs play on into nothing.
    workstation.host.write("it.wav", wav([tone(440, 0.1)]))
    workstation.host.run("mwsctl", "run", "--wait", "paplay it.wav", check=True)
    surround = sound.add_speaker("surround", "FL,FR,FC,LFE,RL,RR,SL,SR")
    mwsc = terminal.start(arguments=["--resume", "--stats"], options=STEADY)
    mwsc.err.expect("sound .* 8 ch")
    assert pitch(surround.listen()[:, 0]) == 1000


@pytest.mark.parametrize("positions", ["FL,FR", "FL,FR,FC,LFE,SL,SR"])
def test_a_change_of_output_device_is_followed(terminal, workstation, sound, positions):
    workstation.host.write("it.wav", wav([tone(440, 30)] * 2))
    mwsc = terminal.start("paplay it.wav", options=STEADY, arguments=["--stats"])
    sound.speaker.listen()
    other = sound.add_speaker("other", positions)
    mwsc.err.expect(f"sound .* {other.channels} ch")
    assert pitch(other.listen()[:, 0]) == pytest.approx(440, abs=10)
    sound.speaker.process.err.expect("running")
    sound.speaker.process.err.expect("idle")


def test_a_program_plays_and_records_at_once(terminal, sound):
    sound.add_microphone("MONO")
    terminal.start("pw-loopback --channels 1", options=STEADY | {"Microphone": "yes"})
    assert [pitch(channel) for channel in sound.speaker.listen(0.5).T] == [1000, 1000]


def test_a_root_daemons_sessions_have_sound(server):
    terminal = server.terminal(user := server.add_user("ada"))
    server.start()
    speaker = SoundServer(terminal.host).speaker
    user.write("it.wav", wav([tone(440, 0.25)] * 2))
    terminal.run("paplay it.wav", options=STEADY, check=True)
    assert len(trim(speaker.heard())) == 12000


@pytest.mark.slow
@pytest.mark.parametrize("output", ["pipewire", "pulse", "alsa", "jack"])
def test_mpv_is_heard_through_each_interface(terminal, sound, output):
    player = f"pw-jack mpv --no-config --ao={output}"
    heard, _ = play(terminal, sound.speaker, player, wav([tone(440, 1), tone(660, 1)]))
    assert [pitch(channel) for channel in heard.T] == [440, 660]
    assert len(trim(heard)) == pytest.approx(48000, rel=0.05)


def test_two_sessions_never_hear_each_other(terminal, workstation, sound):
    loud, quiet = Shell(terminal), Shell(terminal)
    loud.spawn(HUM)
    sound.speaker.listen()
    own, other = (Recorder(shell, workstation, "@DEFAULT_MONITOR@") for shell in (loud, quiet))
    assert pitch(own.wait(12000, trim)[:, 0]) == 1000
    assert not other.wait(12000).any()
    assert quiet.run("pactl list short sink-inputs") == ""


def test_a_terminal_without_sound_says_so_once_and_takes_it_up_later(terminal, workstation, laptop):
    workstation.host.write("it.wav", wav([tone(440, 0.1)]))
    shell = Shell(terminal)
    shell.run("paplay it.wav && pw-play it.wav")
    shell.spawn(HUM)
    sound = SoundServer(laptop)
    sound.speaker.listen()
    sound.process.kill()
    sound.process.wait()
    assert pitch(SoundServer(laptop).speaker.listen()[:, 0]) == 1000
    assert shell.mwsc.err.text.count("without sound") == 1


def test_daemons_that_die_are_started_again(terminal, workstation, desktop, sound):
    workstation.host.write("it.wav", wav([tone(440, 0.2)]))
    shell = Shell(terminal)
    shell.spawn("foot sleep 600")
    window = desktop.window(app_id="foot")
    shell.run("pactl info")
    for name in sorted(DAEMONS):
        old = daemons()[name]
        os.kill(old, signal.SIGKILL)
        eventually(lambda old=old: old not in descendants(), f"{name} to die")
        if name != "pipewire-pulse":
            eventually(lambda name=name: name in daemons(), f"a new {name}")
        sound.speaker.forget()
        shell.run("paplay it.wav")
        eventually(lambda: len(trim(sound.speaker.heard())) >= 9600, f"sound after {name}")
    assert desktop.window(app_id="foot").id == window.id


def test_programs_do_not_hang_when_sound_cannot_start(terminal, workstation):
    workstation.daemon.stop()
    broken = workstation.host.write("bin/wireplumber", "#!/bin/sh\nexit 1\n", 0o700)
    workstation.start(env={"PATH": f"{broken.parent}:{workstation.host.env['PATH']}"})
    assert terminal.run("pactl info").returncode == 1
    workstation.daemon.err.expect("sound keeps failing")


def test_a_stopped_program_does_not_stop_the_others(terminal, sound):
    shell = Shell(terminal)
    stopped = shell.spawn(HUM)
    sound.speaker.listen()
    os.kill(stopped, signal.SIGSTOP)
    shell.spawn(HUM)
    eventually(lambda: sound.speaker.listen(0.5)[:, 0].std() > 0.35, "an unbroken hum")
    os.kill(stopped, signal.SIGKILL)
