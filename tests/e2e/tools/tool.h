/*
 * What the robot and the puppet share: each is a Wayland client that obeys commands, one a line.
 * It answers each with "ok TIME_US", the time at which it began, and exits on any fault.
 */
#pragma once

#include "protocol/util/macros.h"
#include <stdbool.h>
#include <stdint.h>
#include <wayland-client.h>

/* usage is the command's name and then its arguments, which also documents it. */
struct tool_command {
	const char *usage;
	void (*run)(void);
};

/* The next argument of the command that is running, or all that is left of its line. */
const char *tool_word(void);
int tool_int(void);
const char *tool_rest(void);

void tool_say(const char *format, ...) MWS_PRINTF(1, 2);
_Noreturn void tool_die(const char *format, ...) MWS_PRINTF(1, 2);

/* Through a socket, commands still arrive when the link or the terminal is gone. */
void tool_take_commands_from(const char *path);
void tool_connect(void);
/* Binds the first such global, at this version or else the highest that it has. */
void *tool_bind(const struct wl_interface *interface, uint32_t version);

/* Sizes the file, and shares it as a buffer of 32-bit pixels. */
struct wl_buffer *tool_share(int fd, int width, int height, uint32_t format);

/*
 * Obeys standard input until it ends. tables and each of them end with a null entry. tick, which
 * may be null, runs after every event and returns when it next wants to.
 */
void tool_run(const struct tool_command *const *tables, int64_t (*tick)(int64_t now_us));
