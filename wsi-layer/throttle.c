#include "wsi-layer/throttle.h"

#include "protocol/util/clock.h"

/* A toolkit that paces itself may draw a few frames early, in a resize. */
#define MAX_EARLY_FRAMES 3
/* A program that pauses this long draws only on demand. */
#define PAUSE_US (200 * MWS_MS)
/* The session asks even a hidden window for a frame each second. */
#define MAX_WAIT_US (2 * MWS_SECOND)

bool throttle_init(struct throttle *throttle, struct wl_display *display,
		   struct wl_surface *surface, bool borrowed)
{
	*throttle = (struct throttle){ .display = display,
				       .queue = wl_display_create_queue(display),
				       .wrapper = wl_proxy_create_wrapper(surface),
				       .wanted = true,
				       .borrowed = borrowed };
	if (!throttle->queue || !throttle->wrapper)
		return false;
	wl_proxy_set_queue((struct wl_proxy *)throttle->wrapper, throttle->queue);
	return true;
}

static void forget_callback(struct throttle *throttle)
{
	if (throttle->callback)
		wl_callback_destroy(throttle->callback);
	throttle->callback = NULL;
}

void throttle_finish(struct throttle *throttle)
{
	forget_callback(throttle);
	if (throttle->wrapper)
		wl_proxy_wrapper_destroy(throttle->wrapper);
	if (throttle->queue)
		wl_event_queue_destroy(throttle->queue);
}

void throttle_before_commit(struct throttle *throttle)
{
	if (throttle->given_up)
		return;
	queue_dispatch_until(throttle->display, throttle->queue, &throttle->wanted, 0);
	if (throttle->early_frames < MAX_EARLY_FRAMES)
		throttle->early_frames = throttle->wanted ? 0 : throttle->early_frames + 1;
	else if (mws_now_us() - throttle->released_us > PAUSE_US)
		throttle->early_frames = 0;
	forget_callback(throttle);
	throttle->callback = wl_surface_frame(throttle->wrapper);
	if (throttle->callback)
		callback_watch(throttle->callback, &throttle->wanted);
}

void throttle_after_commit(struct throttle *throttle)
{
	if (!throttle->callback || throttle->early_frames < MAX_EARLY_FRAMES)
		return;
	queue_dispatch_until(throttle->display, throttle->queue, &throttle->wanted,
			     mws_now_us() + MAX_WAIT_US);
	throttle->released_us = mws_now_us();
	if (throttle->wanted)
		return;
	/* Such as a subsurface whose parent the program commits only after we return. */
	throttle->given_up = throttle->borrowed;
	throttle->early_frames = 0;
	forget_callback(throttle);
}
