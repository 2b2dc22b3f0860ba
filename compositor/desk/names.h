/* What the session, mws-desk and the programs that call it agree on. */
#pragma once

#include "protocol/desk/dbus.h"
#include <mws_protocol.h>
#include <stdlib.h>
#include <string.h>

/* Our own service and its interface, which has OpenLink(s). */
#define DESK_NAME "mws.Desk"
#define DESK_PATH "/mws/Desk"
#define DESK_SETTINGS "org.freedesktop.impl.portal.Settings"
#define DESK_NAMES DESK_NAME, NOTIFICATIONS, TRAY_WATCHER

/* Neither behind a command's output, nor behind a paste. */
#define DESK_TRAY_STREAM (MWS_STREAM_WINDOW_FIRST - 1)

/* Before a variable's name: its value before the session pointed it at mws-open. */
#define DESK_SAVED_PREFIX "MWS_SAVED_"

/* Gives links back to the session's own programs. */
static inline void desk_restore_variables(void)
{
	static const char *const saved[] = { DESK_SAVED_PREFIX "BROWSER",
					     DESK_SAVED_PREFIX "XDG_CURRENT_DESKTOP",
					     DESK_SAVED_PREFIX "XDG_DATA_DIRS", NULL };
	for (const char *const *each = saved; *each; each++) {
		const char *value = getenv(*each), *name = *each + strlen(DESK_SAVED_PREFIX);
		if (value && *value)
			setenv(name, value, 1);
		else if (value)
			unsetenv(name);
		unsetenv(*each);
	}
}
