/* Tells the command lines that start a whole desktop from all others. */
#pragma once

enum desktop_kind {
	DESKTOP_NONE,
	DESKTOP_PLASMA,
	DESKTOP_GNOME,
	DESKTOP_SWAY,
};

/*
 * It looks only at the line's first program, past variables, env, exec and dbus-run-session. For a
 * desktop, rewritten gets a line that starts it on the bus that it is given. The caller frees that;
 * it is null for want of memory. rewritten itself may be null.
 */
enum desktop_kind command_find_desktop(const char *line, char **rewritten);
