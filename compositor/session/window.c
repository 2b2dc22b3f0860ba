#include "compositor/session/window.h"

#include "compositor/session/hook.h"
#include "compositor/session/window_shape.h"
#include "protocol/util/clock.h"
#include "protocol/util/utf8.h"
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <wlr/types/wlr_compositor.h>
#include <wlr/types/wlr_presentation_time.h>

const struct window *window_get_root(const struct window *window)
{
	while (window->parent)
		window = window->parent;
	return window;
}

struct window *window_get_dialog_parent(const struct window *window)
{
	return window->description.type == MWS_CONFIGURE_WINDOW
		? windows_find(window->windows, window->description.configure_window.parent_id)
		: NULL;
}

bool window_has_picture(const struct window *window)
{
	pixman_image_t *image = window->scene.image;
	return image && pixman_image_get_width(image) == window->shape.width &&
		pixman_image_get_height(image) == window->shape.height;
}

const struct output *window_get_output(const struct window *window)
{
	const struct outputs *outputs = window->windows->outputs;
	return outputs_get(outputs,
			   window->kind == MWS_WINDOW_CURSOR ? outputs->active
							     : window_get_root(window)->output);
}

int window_get_scale(const struct window *window)
{
	int scale = window_get_root(window)->scale;
	return scale ? MWS_MAX(scale, MWS_SCALE_ONE / 4) : window_get_output(window)->mode.scale;
}

static void enter_output(struct wlr_surface *surface, int x, int y, void *data)
{
	const struct window *window = data;
	outputs_enter(window->windows->outputs, window_get_output(window), window_get_scale(window),
		      surface);
}

static void for_each_surface(struct window *window, wlr_surface_iterator_func_t visit, void *data)
{
	if (window->surface)
		wlr_surface_for_each_surface(window->surface, visit, data);
	if (window->cover)
		wlr_surface_for_each_surface(window->cover, visit, data);
}

struct wlr_surface *window_get_picture(const struct window *window)
{
	return window->cover && wlr_surface_has_buffer(window->cover) ? window->cover
								      : window->surface;
}

static void render(struct window *window)
{
	if (window->description_changed) {
		window->description_changed = false;
		wl_signal_emit_mutable(&window->events.describe, NULL);
		wl_signal_emit_mutable(&window->windows->events.describe, window);
	}

	for_each_surface(window, enter_output, window);
	pixman_region32_t damage;
	pixman_region32_init(&damage);
	if (window->surface ? scene_render(&window->scene, window_get_picture(window),
					   window_get_scale(window), &damage)
			    : window->impl->render(window, &damage)) {
		window_measure_shape(window);
		wl_signal_emit_mutable(&window->events.update, &damage);
	}
	pixman_region32_fini(&damage);
}

struct tick {
	const struct window *window;
	struct timespec time;
};

/* A frame counts as presented when the next may be drawn, which follows the monitor's rate. */
static void send_tick(struct wlr_surface *surface, int x, int y, void *data)
{
	const struct tick *tick = data;
	struct wlr_presentation_feedback *feedback = wlr_presentation_surface_sampled(surface);
	if (feedback && !tick->window->pacer.hidden)
		wlr_presentation_feedback_send_presented(
			feedback,
			&(struct wlr_presentation_event){
				.output = window_get_output(tick->window)->wlr_output,
				.tv_sec = tick->time.tv_sec,
				.tv_nsec = tick->time.tv_nsec,
				.refresh = tick->window->pacer.refresh_us * 1000,
			});
	wlr_presentation_feedback_destroy(feedback);
	wlr_surface_send_frame_done(surface, &tick->time);
}

static void pace(struct window *window)
{
	struct pacer_step step;
	int64_t now_us;
	window->pacer.refresh_us = 1000 * MWS_SECOND / window_get_output(window)->mode.refresh_mhz;
	do {
		now_us = mws_now_us();
		step = pacer_step(&window->pacer, now_us);
		if (step.render)
			render(window);
		if (step.tick) {
			struct tick tick = { window,
					     { now_us / MWS_SECOND, now_us % MWS_SECOND * 1000 } };
			for_each_surface(window, send_tick, &tick);
			if (window->impl->tick)
				window->impl->tick(window);
		}
	} while (step.render);

	timer_set(window->timer, step.deadline_us, now_us);
}

static void handle_idle(void *data)
{
	struct window *window = data;
	window->idle = NULL;
	pace(window);
}

static int handle_timer(void *data)
{
	pace(data);
	return 0;
}

/* At the end of this turn of the loop, when a tree of surfaces has committed as a whole. */
static void schedule(struct window *window)
{
	if (!window->idle)
		window->idle = wl_event_loop_add_idle(window->windows->loop, handle_idle, window);
}

void window_refresh(struct window *window)
{
	pacer_note_commit(&window->pacer);
	schedule(window);
}

void window_set_cover(struct window *window, struct wlr_surface *cover)
{
	window->cover = cover;
	if (window->impl->cover_change)
		window->impl->cover_change(window);
	window_refresh(window);
}

static void move_to_output(struct window *window, size_t output, uint16_t scale)
{
	if (output == window->output && scale == window->scale)
		return;
	window->output = output;
	window->scale = scale;
	struct window *other;
	wl_list_for_each(other, &window->windows->list, link) {
		if (window_get_root(other) != window)
			continue;
		/* Now, so that the program hears of the scale before it answers the state. */
		for_each_surface(other, enter_output, other);
		window_refresh(other);
	}
}

/* What its program is told. X11 has one active window, which stays the owner's choice. */
static struct mws_msg_window_state get_state(const struct window *window)
{
	struct mws_msg_window_state state = window->shown;
	if (window->watchers)
		state.states &= ~MWS_STATE_HIDDEN;
	if (window->controllers && window->kind == MWS_WINDOW_TOPLEVEL && !window->x11_id)
		state.states |= MWS_STATE_ACTIVATED;
	return state;
}

void window_add_guests(struct window *window, int watchers, int controllers)
{
	uint32_t before = get_state(window).states;
	window->watchers += watchers;
	window->controllers += controllers;
	struct mws_msg_window_state state = get_state(window);
	if (window->was_shown && state.states != before)
		window->impl->set_state(window, &state);
}

void window_set_state(struct window *window, const struct mws_msg_window_state *state)
{
	window->was_shown = true;
	window->shown = *state;
	if (!window->parent)
		move_to_output(window, state->output ? state->output - 1u : window->output,
			       state->scale);
	if (state->states & MWS_STATE_ACTIVATED)
		window->windows->outputs->active = window->output;
	if (window->is_desktop)
		window_mark(window, MWS_STATE_TAKES_SHORTCUTS,
			    state->states & MWS_STATE_FULLSCREEN ? MWS_STATE_TAKES_SHORTCUTS : 0);
	struct mws_msg_window_state told = get_state(window);
	window->impl->set_state(window, &told);
}

static struct mws_bytes keep_text(char buffer[MWS_MAX_TITLE + 1], const char *text)
{
	struct mws_bytes bytes = mws_text(text);
	mws_utf8_sanitize(buffer, MWS_MAX_TITLE + 1, bytes.data, bytes.size);
	return mws_text(buffer);
}

void window_name(struct window *window, struct mws_msg_configure_window *info, const char *title,
		 const char *app_id)
{
	info->title = keep_text(window->title, title);
	info->app_id = keep_text(window->app_id, app_id);
}

bool window_limits_differ(const struct window *window, const struct mws_msg_configure_window *info)
{
	const struct mws_msg_configure_window *told = &window->description.configure_window;
	return info->min_width != told->min_width || info->min_height != told->min_height ||
		info->max_width != told->max_width || info->max_height != told->max_height;
}

void window_set_icon(struct window *window, int side, const uint8_t *pixels)
{
	size_t size = side * side * sizeof(uint32_t);
	if (side == window->icon_side && (!side || memcmp(pixels, window->icon, size) == 0))
		return;
	free(window->icon);
	window->icon = side ? malloc(size) : NULL;
	window->icon_side = window->icon ? side : 0;
	if (window->icon)
		memcpy(window->icon, pixels, size);
	window->icon_serial++;
	window_describe(window);
}

void window_mark(struct window *window, uint32_t mask, uint32_t states)
{
	uint32_t marks = (window->marks & ~mask) | states;
	if (!window->id || window->kind != MWS_WINDOW_TOPLEVEL || marks == window->marks)
		return;
	window->marks = marks;
	window_describe(window);
}

void window_kill(const struct window *window)
{
	pid_t pid = window->pid;
	if (!pid)
		wl_client_get_credentials(wl_resource_get_client(window->surface->resource), &pid,
					  NULL, NULL);
	/* A client that we started ourselves has our own credentials. */
	if (pid > 0 && pid != getpid())
		kill(pid, SIGKILL);
}

bool window_request(struct window *window, struct mws_msg_window_request request)
{
	if (!window->id)
		return false;
	request.window_id = window->id;
	wl_signal_emit_mutable(&window->events.request, &request);
	return !wl_list_empty(&window->events.request.listener_list);
}

void window_describe(struct window *window)
{
	window->description_changed = true;
	window_refresh(window);
}

void window_set_busy(struct window *window, bool busy)
{
	if (window->pacer.busy && !busy)
		schedule(window);
	window->pacer.busy = busy;
}

void window_set_hidden(struct window *window, bool hidden)
{
	window->pacer.hidden = hidden || window->marks & MWS_STATE_UNMAPPED;
	schedule(window);
}

void window_note_input(struct window *window, bool press)
{
	if (press && window->impl->ping)
		window->impl->ping(window);
	struct window *other;
	wl_list_for_each(other, &window->windows->list, link) {
		if (other->stream == window->stream) {
			pacer_note_input(&other->pacer, press);
			schedule(other);
		}
	}
}

/* Returns 0 if all are taken. */
static uint16_t find_free_stream(const struct windows *windows)
{
	bool taken[MWS_STREAM_COUNT] = { 0 };
	const struct window *window;
	wl_list_for_each(window, &windows->list, link)
		taken[window->stream] = true;
	for (int stream = MWS_STREAM_WINDOW_FIRST; stream < MWS_STREAM_COUNT; stream++)
		if (!taken[stream])
			return stream;
	return 0;
}

bool window_init(struct window *window, struct windows *windows, struct mws_error *error)
{
	int depth = 0;
	for (const struct window *parent = window->parent; parent; parent = parent->parent)
		depth++;
	if (depth > MWS_MAX_POPUP_DEPTH)
		return mws_fail(error, "popups may nest only %d deep", MWS_MAX_POPUP_DEPTH);
	if (wl_list_length(&windows->list) >= MWS_MAX_WINDOWS)
		return mws_fail(error, "a session may have only %d windows", MWS_MAX_WINDOWS);
	window->stream = window->parent ? window->parent->stream : find_free_stream(windows);
	if (!window->stream)
		return mws_fail(error, "a session may have only %d top-level windows",
				MWS_STREAM_COUNT - MWS_STREAM_WINDOW_FIRST);
	window->timer = wl_event_loop_add_timer(windows->loop, handle_timer, window);
	if (!window->timer)
		return mws_fail(error, "out of memory");

	window->id = windows->next_id++;
	window->windows = windows;
	window->opener = windows->press.terminal;
	window->output = windows->outputs->active;
	window->pacer.hidden = true;
	scene_init(&window->scene);
	wl_signal_init(&window->events.describe);
	wl_signal_init(&window->events.request);
	wl_signal_init(&window->events.update);
	wl_signal_init(&window->events.destroy);
	wl_list_insert(windows->list.prev, &window->link);
	for_each_surface(window, enter_output, window);
	wl_signal_emit_mutable(&windows->events.add, window);
	return true;
}

/* The newest popup of parent, or of any window if parent is null. */
static struct window *find_popup(const struct windows *windows, const struct window *parent)
{
	struct window *window;
	wl_list_for_each_reverse(window, &windows->list, link)
		if (window->parent && (!parent || window->parent == parent))
			return window;
	return NULL;
}

static void dismiss_popups(struct windows *windows, const struct window *parent)
{
	for (struct window *popup; (popup = find_popup(windows, parent));)
		popup->impl->close(popup);
}

void windows_dismiss_popups(struct windows *windows)
{
	dismiss_popups(windows, NULL);
}

void windows_forget_terminal(struct windows *windows, const struct peer *terminal)
{
	if (windows->press.terminal == terminal)
		windows->press.terminal = NULL;
	for (struct wl_list *at = windows->list.next; at != &windows->list;) {
		struct window *window = wl_container_of(at, window, link);
		at = at->next;
		if (window->opener != terminal)
			continue;
		window->opener = NULL;
		if (window->parent) {
			window->impl->close(window);
			at = windows->list.next;
		}
	}
}

void window_finish(struct window *window)
{
	if (!window->id)
		return;
	struct windows *windows = window->windows;
	dismiss_popups(windows, window);
	wl_signal_emit_mutable(&window->events.destroy, NULL);
	wl_list_remove(&window->link);
	source_clear(&window->idle);
	source_clear(&window->timer);
	scene_finish(&window->scene);
	free(window->icon);
	*window = (struct window){ 0 };
	wl_signal_emit_mutable(&windows->events.remove, NULL);
}
