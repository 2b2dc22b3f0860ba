"""Drawing commands: docs/pictures.md. Pixels are rows of (alpha, red, green, blue)."""

import collections

import numpy as np
import zstandard

from .fields import Reader

LAST, FRAGMENT = 0, 1
FILL, COPY, COLUMNS, PHOTO = range(4)


def add_green(green, red, blue, alpha):
    return np.stack([alpha, red + green, green, blue + green], axis=-1)


def plane(photographs, size):
    data = photographs.string(3)
    data = data.ljust(size, b"\0") if len(data) == 1 else zstandard.decompress(data, size)
    return np.frombuffer(data, np.uint8)


def paint_photo(area, photographs):
    blue, green, red, alpha = (plane(photographs, area.size // 4) for _ in range(4))
    residuals = add_green(green, red, blue, alpha).reshape(area.shape)
    area[:] = residuals.cumsum(0, np.uint8).cumsum(1, np.uint8)


class Picture:
    def __init__(self):
        self.canvas = np.zeros((0, 0, 4), np.uint8)
        self.size = 0, 0  # from the next batch on
        self.exact = None  # red, green and blue, as of the last whole update

    def take_shape(self):
        if self.size != self.canvas.shape[1::-1]:
            old, self.canvas = self.canvas, np.zeros((*self.size[::-1], 4), np.uint8)
            height, width = np.minimum(old.shape, self.canvas.shape)[:2]
            self.canvas[:height, :width] = old[:height, :width]


class Stream:
    """What the pictures of one stream share. `used` counts its commands by kind."""

    def __init__(self):
        self.pictures = collections.defaultdict(Picture)
        self.zstd = zstandard.ZstdDecompressor(max_window_size=1 << 20).decompressobj()
        self.entries, self.entry_pixels = [], 0
        self.batch = b""
        self.used = collections.Counter()

    def draw(self, picture, part, data):
        self.batch += data
        if part == FRAGMENT:
            return
        batch, self.batch = Reader(self.batch), b""
        photographs = Reader(batch.take(batch.varint()))
        commands = Reader(self.zstd.decompress(batch.rest()) if batch else b"")
        picture.take_shape()
        while commands:
            self.run(picture.canvas, commands, photographs)
        assert not photographs, "a batch has photograph data left over"
        if part == LAST:
            picture.exact = picture.canvas[..., 1:].copy()

    def run(self, canvas, commands, photographs):
        kind = commands.number(1)
        x, y, width, height = (commands.varint() for _ in range(4))
        area = canvas[y : y + height, x : x + width]
        assert 0 < area.size == 4 * width * height, "a rectangle is empty, or leaves the canvas"
        self.used[kind] += 1
        if kind == FILL:
            area[:] = list(commands.take(4))
        elif kind == COPY:
            x, y = commands.varint(), commands.varint()
            area[:] = canvas[y : y + height, x : x + width].copy()
        elif kind == COLUMNS:
            self.paint_columns(area, commands)
        else:
            assert kind == PHOTO
            paint_photo(area, photographs)

    def add_entry(self, commands):
        length, top = commands.unpack("BB")
        pixels = add_green(*np.frombuffer(commands.take(4 * length), np.uint8).reshape(-1, 4).T)
        if len(self.entries) == 65535 or self.entry_pixels + length > 1 << 20:
            self.entries, self.entry_pixels = [], 0
        self.entries.append((top, pixels))
        self.entry_pixels += length
        return top, pixels

    def paint_columns(self, area, commands):
        rows, x, shift = np.arange(len(area)), 0, 0
        while x < area.shape[1]:
            token = commands.number(1)
            count = 1 + (token >> 2) + (commands.varint() if token >> 2 == 63 else 0)
            if token & 2:
                shift += commands.unpack("b")[0]
            if token & 1:
                top, pixels = self.add_entry(commands)
            else:
                top, pixels = self.entries[commands.number(2)]
                top += shift
            area[:, x : x + count] = pixels.take(rows - top, axis=0, mode="clip")[:, None]
            x += count
        assert x == area.shape[1], "columns run past their rectangle"
