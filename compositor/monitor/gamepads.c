#include "compositor/monitor/gamepads.h"

#include "compositor/monitor/uinput.h"
#include "protocol/util/clock.h"
#include <errno.h>
#include <linux/uinput.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* Each wakes udev, and every program that watches for devices. */
#define MAX_PLUGS 32
#define PLUG_WINDOW_US (10 * MWS_SECOND)
#define RUMBLE_INTERVAL_MS 8

struct pad {
	struct gamepads *gamepads;
	int fd; /* -1 while it is not plugged in */
	bool refused; /* and the terminal has been told */
	struct wl_event_source *source, *pause;
	struct mws_msg_rumble effects[UINPUT_EFFECT_COUNT];
	int playing; /* an effect, or -1 */
	bool paused, untold; /* news of rumble waits for the end of a pause */
};

struct gamepads {
	struct wl_event_loop *loop;
	uid_t user;
	struct peer *session;
	int plug_count;
	int64_t plug_window_end_us;
	struct pad pads[MWS_MAX_GAMEPADS];
};

/* The game waits in its ioctl until we answer. Returns whether this changes what is playing. */
static bool take_effect(struct pad *pad, uint32_t request_id)
{
	struct uinput_ff_upload upload = { .request_id = request_id };
	if (ioctl(pad->fd, UI_BEGIN_FF_UPLOAD, &upload) < 0)
		return false;
	const struct ff_effect *effect = &upload.effect;
	bool good =
		effect->type == FF_RUMBLE && effect->id >= 0 && effect->id < UINPUT_EFFECT_COUNT;
	if (good)
		pad->effects[effect->id] = (struct mws_msg_rumble){
			.strong = effect->u.rumble.strong_magnitude,
			.weak = effect->u.rumble.weak_magnitude,
			.duration_ms = effect->replay.length ? effect->replay.length : UINT16_MAX,
		};
	upload.retval = good ? 0 : -EINVAL;
	ioctl(pad->fd, UI_END_FF_UPLOAD, &upload);
	return good && effect->id == pad->playing;
}

/* Returns whether this changes what is playing. The kernel stops an effect before erasing it. */
static bool handle_request(struct pad *pad, const struct input_event *event)
{
	struct uinput_ff_erase erase = { .request_id = event->value };
	if (event->type == EV_UINPUT && event->code == UI_FF_UPLOAD)
		return take_effect(pad, event->value);
	if (event->type == EV_UINPUT && ioctl(pad->fd, UI_BEGIN_FF_ERASE, &erase) == 0)
		ioctl(pad->fd, UI_END_FF_ERASE, &erase);
	if (event->type != EV_FF || event->code >= UINPUT_EFFECT_COUNT ||
	    (!event->value && event->code != pad->playing))
		return false;
	pad->playing = event->value ? event->code : -1;
	return true;
}

static void tell_rumble(struct pad *pad)
{
	struct mws_msg msg = { .type = MWS_RUMBLE };
	if (pad->playing >= 0)
		msg.rumble = pad->effects[pad->playing];
	msg.rumble.pad = pad - pad->gamepads->pads;
	peer_send(pad->gamepads->session, &msg);
	pad->paused = true;
	pad->untold = false;
	wl_event_source_timer_update(pad->pause, RUMBLE_INTERVAL_MS);
}

static int handle_pause_end(void *data)
{
	struct pad *pad = data;
	pad->paused = false;
	if (pad->untold)
		tell_rumble(pad);
	return 0;
}

static int handle_uinput(int fd, uint32_t mask, void *data)
{
	struct pad *pad = data;
	struct input_event events[16];
	ssize_t size = read(fd, events, sizeof(events));
	for (ssize_t i = 0; i < size / (ssize_t)sizeof(*events); i++)
		pad->untold |= handle_request(pad, &events[i]);
	if (pad->untold && !pad->paused)
		tell_rumble(pad);
	return 0;
}

static void unplug(struct pad *pad)
{
	if (pad->source)
		wl_event_source_remove(pad->source);
	if (pad->pause)
		wl_event_source_remove(pad->pause);
	if (pad->fd >= 0)
		close(pad->fd);
	*pad = (struct pad){ .gamepads = pad->gamepads, .fd = -1, .playing = -1 };
}

static bool plug(struct pad *pad, struct mws_error *error)
{
	struct gamepads *gamepads = pad->gamepads;
	if (mws_now_us() >= gamepads->plug_window_end_us) {
		gamepads->plug_window_end_us = mws_now_us() + PLUG_WINDOW_US;
		gamepads->plug_count = 0;
	}
	if (gamepads->plug_count == MAX_PLUGS)
		return mws_fail(error, "gamepads may be plugged in only %d times in %d seconds",
				MAX_PLUGS, (int)(PLUG_WINDOW_US / MWS_SECOND));
	gamepads->plug_count++;
	pad->fd = uinput_create_gamepad(gamepads->user, error);
	if (pad->fd < 0)
		return false;
	pad->source = wl_event_loop_add_fd(gamepads->loop, pad->fd, WL_EVENT_READABLE,
					   handle_uinput, pad);
	pad->pause = wl_event_loop_add_timer(gamepads->loop, handle_pause_end, pad);
	return (pad->source && pad->pause) || mws_fail(error, "out of memory or descriptors");
}

bool gamepads_handle(struct gamepads *gamepads, const struct mws_msg_gamepad *state,
		     struct mws_fault *fault)
{
	struct pad *pad = &gamepads->pads[state->pad];
	struct mws_error error;
	if (!state->present) {
		unplug(pad);
	} else if (pad->fd < 0 && !pad->refused && !plug(pad, &error)) {
		unplug(pad);
		pad->refused = true;
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "%s", error.text);
	}
	if (pad->fd >= 0)
		uinput_set_state(pad->fd, state);
	return true;
}

struct gamepads *gamepads_create(struct wl_event_loop *loop, uid_t user, struct peer *session)
{
	struct gamepads *gamepads = calloc(1, sizeof(*gamepads));
	if (!gamepads)
		return NULL;
	*gamepads = (struct gamepads){ .loop = loop, .user = user, .session = session };
	for (size_t i = 0; i < MWS_MAX_GAMEPADS; i++)
		gamepads->pads[i] = (struct pad){ .gamepads = gamepads, .fd = -1, .playing = -1 };
	return gamepads;
}

void gamepads_destroy(struct gamepads *gamepads)
{
	for (size_t i = 0; gamepads && i < MWS_MAX_GAMEPADS; i++)
		unplug(&gamepads->pads[i]);
	free(gamepads);
}
