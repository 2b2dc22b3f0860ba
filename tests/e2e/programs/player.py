"""An SDL game that says what its gamepads do, and rumbles the one whose Start is pressed."""

import ctypes
import struct

INIT_GAMEPAD, START = 0x2000, 6
AXIS, BUTTON_DOWN, BUTTON_UP, ADDED, REMOVED = range(0x650, 0x655)

sdl = ctypes.CDLL("libSDL3.so.0")
sdl.SDL_OpenGamepad.restype = ctypes.c_void_p
sdl.SDL_Init(INIT_GAMEPAD)
print("ready", flush=True)
event, pads = ctypes.create_string_buffer(128), {}
while sdl.SDL_WaitEvent(event):
    kind, pad, control, value = struct.unpack_from("I12xIB3xh", event)
    if kind == ADDED:
        pads[pad] = ctypes.c_void_p(sdl.SDL_OpenGamepad(pad))
        print("added", flush=True)
    elif kind == REMOVED:
        print("removed", flush=True)
    elif kind == AXIS:
        print("axis", control, value, flush=True)
    elif kind in (BUTTON_DOWN, BUTTON_UP):
        print("down" if kind == BUTTON_DOWN else "up", control, flush=True)
    if kind == BUTTON_DOWN and control == START:
        sdl.SDL_RumbleGamepad(pads[pad], 0x1234, 0xABCD, 60000)
