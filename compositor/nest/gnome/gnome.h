/*
 * GNOME Shell does not run in a Wayland window. So it runs with no screen, and this shows a virtual
 * monitor of it in a window of ours, through Mutter's interfaces for remote desktops.
 */
#pragma once

#include "compositor/nest/board.h"
#include "protocol/util/log.h"
#include <systemd/sd-bus.h>
#include <wayland-server-core.h>

struct gnome;

/* After defaults_prepare, and before the shell. It becomes outer's twin, and lasts as long as the
 * process. */
struct gnome *gnome_create(struct wl_event_loop *loop, sd_bus *bus, const char *folder,
			   struct board *outer, struct mws_error *error);
/* Before each wait. False once the user has logged out. */
bool gnome_prepare(struct gnome *gnome);
void gnome_reload_keymap(struct gnome *gnome);
