#include "compositor/session/guests/mirror.h"

#include "compositor/session/hook.h"
#include "compositor/session/view.h"
#include "protocol/util/utf8.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* By then the owner's picture has been coded, sent and shown, even on a machine with few cores. */
#define LAG_US (4 * MWS_MS)
#define MIN_INTERVAL_US (12 * MWS_MS)
/* For this long after a press, a full link is no reason to hold a change back. */
#define HURRY_US (200 * MWS_MS)
#define MAX_DAMAGE_BOXES 64
/* Leaves room for a frame and a panel. */
#define SCREEN_SHARE 0.9
#define MIN_ZOOM 0.1
#define PASSED_STATES (MWS_STATE_HUNG | MWS_STATE_MODAL | MWS_STATE_UNMAPPED)

struct mirror {
	struct wl_list link;
	struct mirrors *mirrors;
	struct window *window;
	struct encoder_window *coded;
	struct overlay overlay;
	pixman_region32_t damage;
	bool stale, reshaped;
	uint32_t icon_serial, state_serial;
	uint16_t told_width, told_height;

	struct wl_listener describe;
	struct wl_listener update;
	struct wl_listener destroy;
};

struct mirror *mirrors_find(const struct mirrors *mirrors, uint32_t window_id)
{
	struct mirror *mirror;
	wl_list_for_each(mirror, &mirrors->list, link)
		if (mirror->window->id == window_id)
			return mirror;
	return NULL;
}

bool mirrors_use_stream(const struct mirrors *mirrors, uint16_t stream)
{
	const struct mirror *mirror;
	wl_list_for_each(mirror, &mirrors->list, link)
		if (mirror->window->stream == stream)
			return true;
	return false;
}

struct window *mirror_get_window(const struct mirror *mirror)
{
	return mirror->window;
}

static double get_zoom(const struct mirror *mirror)
{
	const struct mirrors *mirrors = mirror->mirrors;
	const struct window *root = window_get_root(mirror->window);
	if (root->kind == MWS_WINDOW_CURSOR || !root->scene.image || !mirrors->screen_width)
		return 1;
	double fit = fmin((double)mirrors->screen_width / root->shape.geometry_width,
			  (double)mirrors->screen_height / root->shape.geometry_height);
	return fmax(fmin(fit * SCREEN_SHARE, 1), MIN_ZOOM);
}

/* What was not 0 stays so. */
static uint16_t shrink(uint16_t length, double zoom)
{
	return ceil(length * zoom);
}

static int16_t shift(int16_t offset, double zoom)
{
	return (int16_t)lround(offset * zoom);
}

static struct mws_msg_draw_shape get_shape(const struct mirror *mirror)
{
	struct mws_msg_draw_shape shape = mirror->window->shape;
	double zoom = get_zoom(mirror);
	uint16_t *lengths[] = { &shape.logical_width,  &shape.logical_height,
				&shape.geometry_width, &shape.geometry_height,
				&shape.input_left,     &shape.input_top,
				&shape.input_right,    &shape.input_bottom };
	for (size_t i = 0; i < MWS_LENGTH(lengths); i++)
		*lengths[i] = shrink(*lengths[i], zoom);
	shape.geometry_x = shift(shape.geometry_x, zoom);
	shape.geometry_y = shift(shape.geometry_y, zoom);
	if (zoom < 1)
		shape.opaque_x = shape.opaque_y = shape.opaque_width = shape.opaque_height = 0;
	shape.state_serial = mirror->state_serial;
	return shape;
}

static void zoom_popup(struct mws_msg_popup_place *place, double zoom)
{
	place->width = shrink(place->width, zoom);
	place->height = shrink(place->height, zoom);
	place->anchor_x = shift(place->anchor_x, zoom);
	place->anchor_y = shift(place->anchor_y, zoom);
	place->anchor_width = shrink(place->anchor_width, zoom);
	place->anchor_height = shrink(place->anchor_height, zoom);
	place->offset_x = shift(place->offset_x, zoom);
	place->offset_y = shift(place->offset_y, zoom);
}

/* It has one size, and a frame by which to move it: a viewer cannot use the program's own. */
static void describe_toplevel(struct mirror *mirror, struct mws_msg_configure_window *info,
			      char title[MWS_MAX_TITLE + 1])
{
	char all[2 * MWS_MAX_TITLE];
	snprintf(all, sizeof(all), "[%s] %.*s",
		 mirror->mirrors->controls ? "in control" : "watching", MWS_TEXT_ARGS(info->title));
	mws_utf8_sanitize(title, MWS_MAX_TITLE + 1, all, strlen(all));
	struct mws_msg_draw_shape shape = get_shape(mirror);
	mirror->told_width = shape.geometry_width;
	mirror->told_height = shape.geometry_height;
	*info = (struct mws_msg_configure_window){
		.window_id = info->window_id,
		.parent_id = mirrors_find(mirror->mirrors, info->parent_id) ? info->parent_id : 0,
		.states =
			(info->states & PASSED_STATES) | MWS_STATE_DECORATED | MWS_STATE_FRAMELESS,
		.min_width = shape.geometry_width,
		.min_height = shape.geometry_height,
		.max_width = shape.geometry_width,
		.max_height = shape.geometry_height,
		.title = mws_text(title),
		.app_id = info->app_id,
	};
}

static void describe(struct mirror *mirror)
{
	struct peer *terminal = mirror->mirrors->terminal;
	struct mws_msg msg = view_get_description(mirror->window, terminal);
	char title[MWS_MAX_TITLE + 1];
	if (msg.type == MWS_CONFIGURE_WINDOW)
		describe_toplevel(mirror, &msg.configure_window, title);
	else if (msg.type == MWS_POPUP_PLACE)
		zoom_popup(&msg.popup_place, get_zoom(mirror));
	else
		return;
	view_send_icon(mirror->window, terminal, &mirror->icon_serial);
	peer_send(terminal, &msg);
}

static void serve(struct mirror *mirror)
{
	const struct window *window = mirror->window;
	const struct sign *sign = mirror->mirrors->sign;
	mirror->stale = false;
	if (!window_has_picture(window))
		return;
	struct marks marks;
	signs_gather(sign->signs, window, sign, &marks);
	if (!overlay_update(&mirror->overlay, window->scene.image, &marks, &mirror->damage) ||
	    !(mirror->reshaped || pixman_region32_not_empty(&mirror->damage)))
		return;
	struct mws_msg_draw_shape shape = get_shape(mirror);
	if (window->kind == MWS_WINDOW_TOPLEVEL &&
	    (shape.geometry_width != mirror->told_width ||
	     shape.geometry_height != mirror->told_height))
		describe(mirror);
	struct mws_image image = overlay_get_image(&mirror->overlay);
	encoder_window_update(mirror->coded, &shape, &image, &mirror->damage);
	pixman_region32_clear(&mirror->damage);
	mirror->reshaped = false;
}

static bool can_serve(const struct mirror *mirror, int64_t now_us)
{
	return mirror->stale &&
		(!encoder_window_is_busy(mirror->coded) ||
		 now_us - mirror->mirrors->pressed_us < HURRY_US);
}

static int handle_timer(void *data)
{
	struct mirrors *mirrors = data;
	mirrors->scheduled = false;
	mirrors->served_us = mws_now_us();
	struct mirror *mirror;
	wl_list_for_each(mirror, &mirrors->list, link)
		if (can_serve(mirror, mirrors->served_us))
			serve(mirror);
	return 0;
}

static void schedule(struct mirrors *mirrors)
{
	if (mirrors->scheduled)
		return;
	mirrors->scheduled = true;
	int64_t now_us = mws_now_us();
	timer_set(mirrors->timer, MWS_MAX(now_us + LAG_US, mirrors->served_us + MIN_INTERVAL_US),
		  now_us);
}

static void touch(struct mirror *mirror, bool reshaped)
{
	mirror->stale = true;
	mirror->reshaped |= reshaped;
	if (can_serve(mirror, mws_now_us()))
		schedule(mirror->mirrors);
}

void mirror_answer(struct mirror *mirror, uint32_t state_serial)
{
	mirror->state_serial = state_serial;
	touch(mirror, true);
}

void mirror_take_input(struct mirror *mirror, struct mws_msg_input_event *event)
{
	if (event->kind == MWS_INPUT_KEY_PRESS || event->kind == MWS_INPUT_BUTTON_PRESS)
		mirror->mirrors->pressed_us = mws_now_us();
	if (event->kind == MWS_INPUT_SCROLL)
		return;
	double zoom = get_zoom(mirror);
	event->exact_x = MWS_CLAMP(llround(event->exact_x / zoom), INT32_MIN, INT32_MAX);
	event->exact_y = MWS_CLAMP(llround(event->exact_y / zoom), INT32_MIN, INT32_MAX);
	event->x = MWS_MAX(wl_fixed_to_int(event->exact_x), 0);
	event->y = MWS_MAX(wl_fixed_to_int(event->exact_y), 0);
}

static void handle_describe(struct wl_listener *listener, void *data)
{
	struct mirror *mirror = wl_container_of(listener, mirror, describe);
	describe(mirror);
}

static void handle_update(struct wl_listener *listener, void *data)
{
	struct mirror *mirror = wl_container_of(listener, mirror, update);
	pixman_region32_union(&mirror->damage, &mirror->damage, data);
	pixman_box32_t extents = *pixman_region32_extents(&mirror->damage);
	if (pixman_region32_n_rects(&mirror->damage) > MAX_DAMAGE_BOXES)
		pixman_region32_reset(&mirror->damage, &extents);
	touch(mirror, true);
}

static void destroy(struct mirror *mirror)
{
	encoder_window_destroy(mirror->coded);
	view_withdraw(mirror->window, mirror->mirrors->terminal);
	unhook(&mirror->describe);
	unhook(&mirror->update);
	unhook(&mirror->destroy);
	wl_list_remove(&mirror->link);
	overlay_finish(&mirror->overlay);
	pixman_region32_fini(&mirror->damage);
	free(mirror);
}

static void handle_destroy(struct wl_listener *listener, void *data)
{
	struct mirror *mirror = wl_container_of(listener, mirror, destroy);
	destroy(mirror);
}

static void create(struct mirrors *mirrors, struct window *window)
{
	struct mirror *mirror = calloc(1, sizeof(*mirror));
	if (mirror)
		mirror->coded =
			encoder_window_create(mirrors->encoder, window->id, window->stream, mirror);
	if (!mirror || !mirror->coded) {
		mws_log(MWS_LOG_ERROR, "cannot show a window to a guest: out of memory");
		free(mirror);
		return;
	}
	mirror->mirrors = mirrors;
	mirror->window = window;
	pixman_region32_init(&mirror->damage);
	wl_list_insert(mirrors->list.prev, &mirror->link);
	hook(&window->events.describe, &mirror->describe, handle_describe);
	hook(&window->events.update, &mirror->update, handle_update);
	hook(&window->events.destroy, &mirror->destroy, handle_destroy);
	window_add_guests(window, 1, mirrors->controls);
	view_announce(window, mirrors->terminal);
	describe(mirror);
	touch(mirror, true);
}

/* For a window that stays open. */
static void hide(struct mirror *mirror)
{
	window_add_guests(mirror->window, -1, -mirror->mirrors->controls);
	destroy(mirror);
}

void mirrors_show(struct mirrors *mirrors, struct window *window, bool shown)
{
	struct mirror *mirror = mirrors_find(mirrors, window->id);
	if (mirror && !shown)
		hide(mirror);
	else if (!mirror && shown && (!window->parent || mirrors_find(mirrors, window->parent->id)))
		create(mirrors, window);
}

void mirrors_set_control(struct mirrors *mirrors, bool controls)
{
	int change = controls - mirrors->controls;
	mirrors->controls = controls;
	struct mirror *mirror;
	wl_list_for_each(mirror, &mirrors->list, link) {
		window_add_guests(mirror->window, 0, change);
		describe(mirror);
	}
}

void mirrors_set_screen(struct mirrors *mirrors, const struct mws_msg_output *screen)
{
	mirrors->screen_width = MWS_MAX(screen->width * MWS_SCALE_ONE / screen->scale, 1);
	mirrors->screen_height = MWS_MAX(screen->height * MWS_SCALE_ONE / screen->scale, 1);
	struct mirror *mirror;
	wl_list_for_each(mirror, &mirrors->list, link)
		touch(mirror, true);
}

static void handle_repaint(struct wl_listener *listener, void *data)
{
	struct mirrors *mirrors = wl_container_of(listener, mirrors, repaint);
	struct mirror *mirror;
	wl_list_for_each(mirror, &mirrors->list, link)
		touch(mirror, false);
}

static void handle_encoder_send(void *data, const struct mws_msg *msg)
{
	peer_send(((struct mirrors *)data)->terminal, msg);
}

static uint64_t handle_encoder_sent_bytes(void *data)
{
	return mws_channel_sent_bytes(peer_get_channel(((struct mirrors *)data)->terminal));
}

static void handle_encoder_room(void *data, void *window_data)
{
	if (((struct mirror *)window_data)->stale)
		schedule(data);
}

bool mirrors_init(struct mirrors *mirrors, struct wl_event_loop *loop, struct peer *terminal,
		  const struct sign *sign, const struct mws_msg_guest_knock *terms)
{
	static const struct encoder_listener listener = { handle_encoder_send,
							  handle_encoder_sent_bytes,
							  handle_encoder_room };
	*mirrors = (struct mirrors){
		.terminal = terminal,
		.encoder = encoder_create(loop, terms->encoding, terms->capabilities, &listener,
					  mirrors),
		.sign = sign,
		.timer = wl_event_loop_add_timer(loop, handle_timer, mirrors),
	};
	wl_list_init(&mirrors->list);
	hook(&sign->signs->events.repaint, &mirrors->repaint, handle_repaint);
	return mirrors->encoder && mirrors->timer;
}

void mirrors_finish(struct mirrors *mirrors)
{
	struct mirror *mirror, *previous;
	wl_list_for_each_reverse_safe(mirror, previous, &mirrors->list, link)
		hide(mirror);
	unhook(&mirrors->repaint);
	source_clear(&mirrors->timer);
	encoder_destroy(mirrors->encoder);
}
