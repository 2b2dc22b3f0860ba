"""A terminal's PipeWire, with a speaker and a microphone that tests can hear and speak into."""

import io
import json
import struct
import wave

import numpy as np

from .events import eventually

STEREO = "FL,FR"
# A program that plays 1 kHz on the left, and a pip at each half second on the right.
HUM = "mws-sound-probe Stream/Output/Audio hum 48000 FL,FR"
# Long cycles, which a busy machine does not miss.
PATIENT_QUANTUM = 4096


def tone(hz, seconds, rate=48000):
    return 0.5 * np.cos(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)


def wav(channels, rate=48000, width=2):
    """A file's bytes, from one array of floats for each channel. It ends in a little silence,
    since pw-play may exit before its last cycle is through, on any PipeWire."""
    frames = np.pad(np.stack(channels, axis=1), [(0, rate // 40), (0, 0)])
    words = np.round(frames * 2.0 ** (8 * width - 1)).astype("<i4")
    with wave.open(data := io.BytesIO(), "wb") as file:
        file.setparams((len(channels), width, rate, 0, "NONE", ""))
        file.writeframes(words.view(np.uint8).reshape(-1, 4)[:, :width].tobytes())
    return data.getvalue()


def trim(frames, level=0.0):
    """Without the silence at either end."""
    loud = np.flatnonzero(np.abs(frames).max(axis=1, initial=0) > level)
    return frames[loud[0] : loud[-1] + 1] if len(loud) else frames[:0]


def pitch(samples, rate=48000):
    """The strongest frequency, to the nearest hertz."""
    size = rate * (len(samples) // rate + 1)
    return round(np.abs(np.fft.rfft(samples, size)).argmax() * rate / size)


class Speaker:
    def __init__(self, server, name, positions):
        self.name, self.rate = name, server.rate
        self.channels = len(positions.split(","))
        self.path = server.host.write(f"{name}.heard", "")
        self._offset = 0
        with self.path.open("wb") as file:
            self.process = server.add_device("Audio/Sink", name, positions, stdout=file)

    def cycles(self):
        """Each (time, frames) since the last `forget`."""
        data, at = self.path.read_bytes(), self._offset
        while at + 16 <= len(data):
            time_ns, count = struct.unpack_from("qq", data, at)
            if (at := at + 16 + 4 * count) <= len(data):
                samples = np.frombuffer(data, np.float32, count, at - 4 * count)
                yield time_ns / 1e9, samples.reshape(-1, self.channels)

    def forget(self):
        self._offset += sum(16 + frames.nbytes for _, frames in self.cycles())

    def heard(self):
        """An array of frames."""
        return np.concatenate([np.empty((0, self.channels)), *(f for _, f in self.cycles())])

    def listen(self, seconds=0.25):
        """Waits for this much fresh sound, and returns it."""
        self.forget()
        count = round(seconds * self.rate)
        eventually(lambda: len(trim(self.heard())) >= count, f"sound from {self.name}")
        return trim(self.heard())[:count]


class SoundServer:
    """The stock PipeWire and WirePlumber, without cards. A quantum of None is PipeWire's choice."""

    def __init__(self, host, positions=STEREO, rate=48000, quantum=PATIENT_QUANTUM):
        self.host, self.rate = host, rate
        clock = {"default.clock.rate": rate}
        if quantum:
            clock |= {f"default.clock.{key}quantum": quantum for key in ["", "min-", "max-"]}
        settings = json.dumps({"context.properties": clock})
        host.write(".config/pipewire/pipewire.conf.d/test.conf", settings)
        # In a virtual machine PipeWire would keep its cycles at 21 ms or more.
        env = {"PIPEWIRE_VM": "0", "DBUS_SESSION_BUS_ADDRESS": "disabled:"}
        self.process = host.start("pipewire", env=env)
        eventually(lambda: host.run("pw-cli", "info", "0").returncode == 0, "PipeWire")
        self.policy = host.start("wireplumber", "-p", "policy", env=env)
        self.speaker = self.add_speaker("speaker", positions)

    def add_device(self, kind, name, positions, **options):
        """Returns its Process, once it is the default."""
        process = self.host.start("mws-sound-probe", kind, name, self.rate, positions, **options)
        process.err.expect("idle")
        role = kind.removeprefix("Audio/").lower()
        choice = [0, f"default.configured.audio.{role}", json.dumps({"name": name})]

        def is_default():
            self.host.run("pw-metadata", *choice, "Spa:String:JSON")
            return f'"{name}"' in self.host.run("pw-metadata", 0, f"default.audio.{role}").stdout

        eventually(is_default, f"{name} to be the default")
        return process

    def add_speaker(self, name, positions=STEREO):
        return Speaker(self, name, positions)

    def add_microphone(self, positions=STEREO):
        """It hears 1 kHz on its first channel. Its log says when it is "running" and "idle"."""
        return self.add_device("Audio/Source", "microphone", positions)

    def streams(self):
        """The properties of each stream, as a mixer finds them."""
        objects = json.loads(self.host.run("pw-dump", check=True).stdout.split("\n]")[0] + "]")
        found = [(each.get("info") or {}).get("props", {}) for each in objects]
        return [props for props in found if props.get("media.class", "").startswith("Stream/")]
