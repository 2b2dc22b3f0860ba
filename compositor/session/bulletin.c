#include "compositor/session/bulletin.h"

#include "compositor/session/hook.h"

#define INTERVAL_US (4 * MWS_MS)

void bulletin_post(struct bulletin *bulletin)
{
	int64_t now_us = mws_now_us();
	bool due = now_us >= bulletin->next_us;
	timer_set(bulletin->timer, due ? MWS_NEVER : bulletin->next_us, now_us);
	if (!due)
		return;
	bulletin->next_us = now_us + INTERVAL_US;
	bulletin->tell(bulletin);
}

static int handle_timer(void *data)
{
	bulletin_post(data);
	return 0;
}

bool bulletin_init(struct bulletin *bulletin, struct wl_display *display,
		   void (*tell)(struct bulletin *bulletin))
{
	*bulletin = (struct bulletin){
		.tell = tell,
		.timer = wl_event_loop_add_timer(wl_display_get_event_loop(display), handle_timer,
						 bulletin),
	};
	return bulletin->timer;
}

void bulletin_finish(struct bulletin *bulletin)
{
	source_clear(&bulletin->timer);
}
