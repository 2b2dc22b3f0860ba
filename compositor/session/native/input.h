/* Passes the terminal's input on to the program that made a native window. */
#pragma once

#include "compositor/session/window.h"

/* The window_impl.ping and .input of a native window. Only keys need the keyboard. */
void native_ping(struct window *window);
void native_handle_input(struct window *window, const struct mws_msg_input_event *event,
			 struct wlr_keyboard *keyboard);
