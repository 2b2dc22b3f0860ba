"""An SDL game that takes the mouse at a click, and says at each key how far it has moved."""

import ctypes
import struct

INIT_VIDEO, KEY_DOWN, MOUSE_MOTION, BUTTON_DOWN = 0x20, 0x300, 0x400, 0x401

sdl = ctypes.CDLL("libSDL3.so.0")
sdl.SDL_CreateWindow.restype = ctypes.c_void_p
sdl.SDL_SetHint(b"SDL_MOUSE_FOCUS_CLICKTHROUGH", b"1")
sdl.SDL_Init(INIT_VIDEO)
window = ctypes.c_void_p(sdl.SDL_CreateWindow(b"aim", 400, 300, ctypes.c_uint64(0)))
sdl.SDL_GetWindowSurface(window)
sdl.SDL_UpdateWindowSurface(window)
event, total = ctypes.create_string_buffer(128), 0
while sdl.SDL_WaitEvent(event):
    kind, moved = struct.unpack_from("I32xf", event)
    if kind == BUTTON_DOWN:
        sdl.SDL_SetWindowRelativeMouseMode(window, True)
    elif kind == MOUSE_MOTION:
        total += moved
    elif kind == KEY_DOWN:
        print(round(total), flush=True)
        total = 0
