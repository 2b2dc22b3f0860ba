/* The robot is the user: hands on a virtual keyboard and pointer, and eyes on the screen. */
#pragma once

#include "protocol/util/clock.h"
#include "tests/e2e/tools/tool.h"

extern const struct tool_command keyboard_commands[], pointer_commands[], screen_commands[],
	input_method_commands[];

void keyboard_init(struct wl_seat *seat);
void pointer_init(struct wl_seat *seat);
/* Captures are written to this file. */
void screen_init(const char *path);

static inline uint32_t robot_now_ms(void)
{
	return mws_now_us() / MWS_MS;
}
