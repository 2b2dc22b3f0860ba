/* State that the terminal follows. It hears the newest, however fast a program changes it. */
#pragma once

#include <stdbool.h>
#include <wayland-server-core.h>

struct bulletin {
	void (*tell)(struct bulletin *bulletin);
	struct wl_event_source *timer;
	int64_t next_us;
};

bool bulletin_init(struct bulletin *bulletin, struct wl_display *display,
		   void (*tell)(struct bulletin *bulletin));
void bulletin_finish(struct bulletin *bulletin);
/* Calls tell: at once, unless it has only just been called. */
void bulletin_post(struct bulletin *bulletin);
