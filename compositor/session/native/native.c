#include "compositor/session/native/native.h"

#include "compositor/session/hook.h"
#include "compositor/session/native/input.h"
#include "compositor/session/native/placeholder.h"
#include <stdio.h>
#include <stdlib.h>
#include <wlr/types/wlr_compositor.h>

#define DEFAULT_WIDTH 640
#define DEFAULT_HEIGHT 480
/* In these the desktop dictates the size, which is forgotten afterwards. */
#define DICTATED_STATES \
	(MWS_STATE_MAXIMIZED | MWS_STATE_FULLSCREEN | MWS_STATE_TILED_LEFT | \
	 MWS_STATE_TILED_RIGHT | MWS_STATE_TILED_TOP | MWS_STATE_TILED_BOTTOM)

static struct native *native_from_window(struct window *window)
{
	struct native *native = wl_container_of(window, native, window);
	return native;
}

static bool is_watched(const struct window *window)
{
	return !wl_list_empty(&window->events.update.listener_list);
}

/* For what a terminal hears of every window anyway. */
static void tell_program(const struct native_owner *owner, const struct mws_msg *msg)
{
	if (owner->pid)
		peer_send(owner->peer, msg);
}

static void describe(struct native *native)
{
	struct mws_msg_configure_window info = native->wishes;
	if (!native->owner->pid) {
		info.width = native->told.width;
		info.height = native->told.height;
		info.scale = native->told.scale;
	}
	native->window.description =
		(struct mws_msg){ .type = MWS_CONFIGURE_WINDOW, .configure_window = info };
	if (native->window.id)
		window_describe(&native->window);
}

static uint16_t choose_side(const struct native *native, int given, int own, int min, int max)
{
	int side = MWS_CLAMP(given ? given : own, min, max ? max : MWS_MAX_WINDOW_SIDE);
	return MWS_CLAMP(window_from_logical(&native->window, side), 1, MWS_MAX_WINDOW_SIDE);
}

/* Tells the owner what to draw, if that has changed. */
static void configure(struct native *native)
{
	const struct mws_msg_configure_window *wishes = &native->wishes, *told = &native->told;
	struct mws_msg_configure_window info = {
		.window_id = native->window.id,
		.states = (native->state.states & ~MWS_STATE_UNMAPPED) |
			(native->window.marks & MWS_STATE_UNMAPPED),
		.width = choose_side(native, native->state.width, native->width, wishes->min_width,
				     wishes->max_width),
		.height = choose_side(native, native->state.height, native->height,
				      wishes->min_height, wishes->max_height),
		.scale = window_get_scale(&native->window),
	};
	if (info.states == told->states && info.width == told->width &&
	    info.height == told->height && info.scale == told->scale)
		return;
	bool resized = info.width != told->width || info.height != told->height;
	native->told = info;
	if (resized)
		wl_signal_emit_mutable(&native->events.resize, NULL);
	tell_program(native->owner,
		     &(struct mws_msg){ .type = MWS_CONFIGURE_WINDOW, .configure_window = info });
	if (!native->owner->pid)
		describe(native);
}

/* A picture of the size that was asked for answers the terminal's state. */
static void note_size(struct native *native, int width, int height)
{
	if (width == native->told.width && height == native->told.height)
		native->window.state_serial = native->state.serial;
}

static void note_picture(struct native *native, int width, int height)
{
	note_size(native, width, height);
	native->frame_owed = true;
}

static struct wlr_box get_geometry(struct window *window)
{
	return window->scene.bounds;
}

static void set_state(struct window *window, const struct mws_msg_window_state *state)
{
	struct native *native = native_from_window(window);
	struct mws_msg_window_state last = native->state;
	native->state = *state;
	/* A new terminal says nothing of size until it shows the window, full screen or not. */
	if (!state->width && !state->height && !(state->states & MWS_STATE_ACTIVATED)) {
		native->state.width = last.width;
		native->state.height = last.height;
	}
	if (state->width && state->height && !(state->states & DICTATED_STATES)) {
		native->width = state->width;
		native->height = state->height;
	}
	struct mws_msg_configure_window before = native->told;
	configure(native);
	/* After a change of size the old picture answers nothing: another may be on its way. */
	if (before.width == native->told.width && before.height == native->told.height)
		note_size(native, window->scene.bounds.width, window->scene.bounds.height);
	window_set_hidden(window, state->states & MWS_STATE_HIDDEN);
	window_refresh(window);
}

static void close_window(struct window *window)
{
	tell_program(native_from_window(window)->owner,
		     &(struct mws_msg){ .type = MWS_WINDOW_CLOSE,
					.window_close.window_id = window->id });
}

static bool render(struct window *window, pixman_region32_t *damage)
{
	struct native *native = native_from_window(window);
	pixman_region32_copy(damage, &native->damage);
	pixman_region32_clear(&native->damage);
	if (native->image)
		scene_show(&window->scene, native->image, damage);
	return window->scene.image;
}

static void tick(struct window *window)
{
	struct native *native = native_from_window(window);
	configure(native); /* the monitor's scale may have changed */
	if (native->frame_owed)
		peer_send(native->owner->peer,
			  &(struct mws_msg){ .type = MWS_WINDOW_FRAME,
					     .window_frame = { window->id } });
	native->frame_owed = false;
}

static const struct window_impl native_impl = {
	.get_geometry = get_geometry,
	.set_state = set_state,
	.close = close_window,
	.ping = native_ping,
	.render = render,
	.tick = tick,
	.input = native_handle_input,
};

static void handle_surface_commit(struct wl_listener *listener, void *data)
{
	struct native *native = wl_container_of(listener, native, surface_commit);
	const struct wlr_surface_state *state = &native->window.surface->current;
	if (state->committed & WLR_SURFACE_STATE_BUFFER)
		note_picture(native, state->width, state->height);
}

void native_unbind_surface(struct native *native)
{
	if (!native->window.surface)
		return;
	unhook(&native->surface_commit);
	unhook(&native->surface_destroy);
	native->window.surface = NULL;
}

void native_report_revoked(const struct native *native)
{
	peer_send(native->owner->peer,
		  &(struct mws_msg){ .type = MWS_SWAPCHAIN_REVOKED,
				     .swapchain_revoked = { native->window.id } });
}

static void handle_surface_destroy(struct wl_listener *listener, void *data)
{
	struct native *native = wl_container_of(listener, native, surface_destroy);
	native_unbind_surface(native);
}

bool native_bind_surface(struct native *native, struct wlr_surface *surface)
{
	if (native->window.surface || native->renderer)
		return false;
	native->window.surface = surface;
	hook(&surface->events.commit, &native->surface_commit, handle_surface_commit);
	hook(&surface->events.destroy, &native->surface_destroy, handle_surface_destroy);
	window_refresh(&native->window);
	return true;
}

static void show_image(struct native *native, pixman_image_t *image, pixman_box32_t damage)
{
	if (image != native->image) {
		if (native->image)
			pixman_image_unref(native->image);
		native->image = pixman_image_ref(image);
		pixman_region32_clear(&native->damage);
	}
	pixman_region32_union_rect(&native->damage, &native->damage, damage.x1, damage.y1,
				   damage.x2 - damage.x1, damage.y2 - damage.y1);
	window_refresh(&native->window);
}

static void handle_presented(void *data, pixman_image_t *image, pixman_box32_t damage)
{
	note_picture(data, pixman_image_get_width(image), pixman_image_get_height(image));
	show_image(data, image, damage);
}

static void handle_revoked(void *data)
{
	struct native *native = data;
	struct window *window = &native->window;
	native_report_revoked(native);
	struct mws_msg notice = { .type = MWS_PLACEHOLDER_FRAME,
				  .placeholder_frame = { window->id } };
	const struct native_owner *owner;
	wl_list_for_each(owner, &native->owner->natives->owners, link)
		if (!owner->pid && is_watched(window))
			peer_send(owner->peer, &notice);
	pixman_image_t *image =
		placeholder_create(native->image, native->told.width, native->told.height);
	if (!image)
		return;
	note_size(native, native->told.width, native->told.height);
	show_image(native, image, (pixman_box32_t){ 0 });
	pixman_image_unref(image);
}

static bool handle_rendering(struct native *native, const struct mws_msg *msg,
			     struct mws_fault *fault)
{
	static const struct renderer_listener listener = { handle_presented, handle_revoked };
	const struct native_owner *owner = native->owner;
	if (!native->renderer && msg->type == MWS_VK_SYNC) {
		peer_send(owner->peer, msg);
		return true;
	}
	if (native->window.surface)
		return mws_refuse(fault, MWS_ERROR_PROTOCOL, "the window has a Vulkan surface");
	if (!native->renderer)
		native->renderer = renderer_create(&owner->natives->renderers, native->window.id,
						   owner->peer, &listener, native);
	return native->renderer ? renderer_handle(native->renderer, msg, fault)
				: mws_refuse(fault, MWS_ERROR_RESOURCE, "no memory for a renderer");
}

static bool create(struct native_owner *owner, const struct mws_msg_create_window *size,
		   struct mws_fault *fault)
{
	struct native *native = calloc(1, sizeof(*native));
	if (!native)
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "no memory for a window");
	struct window *window = &native->window;
	*window = (struct window){ .impl = &native_impl,
				   .kind = MWS_WINDOW_TOPLEVEL,
				   .counts_pixels = true,
				   .pid = owner->pid,
				   .marks = MWS_STATE_UNMAPPED };
	native->owner = owner;
	native->width = size->width ? size->width : DEFAULT_WIDTH;
	native->height = size->height ? size->height : DEFAULT_HEIGHT;
	native->wishes.states = MWS_STATE_DECORATED | MWS_STATE_FRAMELESS;
	wl_signal_init(&native->events.resize);
	wl_signal_init(&native->events.revoke);
	describe(native);
	struct mws_error error;
	if (!window_init(window, owner->natives->windows, &error)) {
		free(native);
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "%s", error.text);
	}
	pixman_region32_init(&native->damage);
	wl_list_insert(&owner->windows, &native->link);
	tell_program(owner,
		     &(struct mws_msg){ .type = MWS_WINDOW_CREATED,
					.window_created = { .window_id = window->id,
							    .stream = window->stream,
							    .width = native->width,
							    .height = native->height } });
	configure(native);
	return true;
}

static void destroy(struct native *native)
{
	uint32_t id = native->window.id;
	if (native->window.surface) {
		wl_signal_emit_mutable(&native->events.revoke, NULL);
		native_unbind_surface(native);
		native_report_revoked(native);
	}
	source_clear(&native->patience);
	renderer_destroy(native->renderer);
	window_finish(&native->window);
	if (native->image)
		pixman_image_unref(native->image);
	pixman_region32_fini(&native->damage);
	tell_program(native->owner,
		     &(struct mws_msg){ .type = MWS_WINDOW_DESTROYED, .window_destroyed = { id } });
	wl_list_remove(&native->link);
	free(native);
}

static void set_mapped(struct native *native, bool mapped)
{
	struct window *window = &native->window;
	window_mark(window, MWS_STATE_UNMAPPED, mapped ? 0 : MWS_STATE_UNMAPPED);
	window_set_hidden(window, !is_watched(window));
	/* Or a hidden window's description might wait a second for its turn. */
	window_note_input(window, true);
	if (!mapped) {
		native_handle_input(
			window, &(struct mws_msg_input_event){ .kind = MWS_INPUT_FOCUS_OUT }, NULL);
		native->state = (struct mws_msg_window_state){ 0 };
		window->state_serial = 0;
	}
	configure(native);
}

static bool take_wishes(struct native *native, const struct mws_msg_describe_window *wishes,
			struct mws_fault *fault)
{
	if ((wishes->max_width && wishes->max_width < wishes->min_width) ||
	    (wishes->max_height && wishes->max_height < wishes->min_height))
		return mws_refuse(fault, MWS_ERROR_PROTOCOL, "a minimum size is above its maximum");
	char title[MWS_MAX_TITLE + 1], app_id[MWS_MAX_TITLE + 1];
	snprintf(title, sizeof(title), "%.*s", MWS_TEXT_ARGS(wishes->title));
	snprintf(app_id, sizeof(app_id), "%.*s", MWS_TEXT_ARGS(wishes->app_id));
	window_name(&native->window, &native->wishes, title, app_id);
	native->wishes.min_width = wishes->min_width;
	native->wishes.min_height = wishes->min_height;
	native->wishes.max_width = wishes->max_width;
	native->wishes.max_height = wishes->max_height;
	describe(native);
	configure(native);
	return true;
}

static void pass_request(struct native *native, struct mws_msg_window_request request)
{
	/* For a terminal that has yet to show the window. */
	uint32_t *states = &native->wishes.states;
	if (request.action == MWS_ACTION_MAXIMIZE)
		*states |= MWS_STATE_MAXIMIZED;
	else if (request.action == MWS_ACTION_UNMAXIMIZE)
		*states &= ~MWS_STATE_MAXIMIZED;
	else if (request.action == MWS_ACTION_FULLSCREEN)
		*states |= MWS_STATE_FULLSCREEN;
	else if (request.action == MWS_ACTION_UNFULLSCREEN)
		*states &= ~MWS_STATE_FULLSCREEN;
	describe(native);
	request.input_serial = native->owner->natives->windows->press.serial;
	window_request(&native->window, request);
}

static struct native *find(const struct native_owner *owner, uint32_t window_id)
{
	struct native *native;
	wl_list_for_each(native, &owner->windows, link)
		if (native->window.id == window_id)
			return native;
	return NULL;
}

static bool handle_window_message(struct native *native, const struct mws_msg *msg,
				  struct mws_fault *fault)
{
	switch (msg->type) {
	case MWS_DESTROY_WINDOW:
		destroy(native);
		return true;
	case MWS_MAP_WINDOW:
	case MWS_UNMAP_WINDOW:
		set_mapped(native, msg->type == MWS_MAP_WINDOW);
		return true;
	case MWS_DESCRIBE_WINDOW:
		return take_wishes(native, &msg->describe_window, fault);
	case MWS_WINDOW_REQUEST:
		pass_request(native, msg->window_request);
		return true;
	default:
		return handle_rendering(native, msg, fault);
	}
}

bool native_owner_handle(struct native_owner *owner, const struct mws_msg *msg,
			 struct mws_fault *fault)
{
	switch (msg->type) {
	case MWS_CREATE_WINDOW:
		return create(owner, &msg->create_window, fault);
	case MWS_DESTROY_WINDOW:
	case MWS_MAP_WINDOW:
	case MWS_UNMAP_WINDOW:
	case MWS_DESCRIBE_WINDOW:
	case MWS_WINDOW_REQUEST:
	case MWS_VK_SUBMIT:
	case MWS_VK_SYNC:
	case MWS_VK_DESTROY:
		break;
	default:
		return mws_msg_unsupported(msg, fault);
	}
	/* Each starts with its window. */
	struct native *native = find(owner, msg->map_window.window_id);
	if (!native)
		return mws_refuse(fault, MWS_ERROR_SESSION, "no such window of yours");
	fault->window_id = native->window.id;
	return handle_window_message(native, msg, fault);
}

struct native *natives_find(struct natives *natives, pid_t pid, uint32_t session_id,
			    uint32_t window_id, uint32_t stream)
{
	struct native_owner *owner;
	wl_list_for_each(owner, &natives->owners, link) {
		struct native *native = pid && owner->pid == pid ? find(owner, window_id) : NULL;
		if (native && session_id == natives->session_id && stream == native->window.stream)
			return native;
	}
	struct mws_fault fault = { 0 };
	mws_refuse(&fault, MWS_ERROR_SESSION, "no such session, window and stream for a surface");
	struct mws_msg error = mws_fault_message(&fault);
	wl_list_for_each(owner, &natives->owners, link)
		if (owner->pid == pid)
			tell_program(owner, &error);
	return NULL;
}

void native_owner_init(struct native_owner *owner, struct natives *natives, struct peer *peer,
		       pid_t pid)
{
	*owner = (struct native_owner){ .natives = natives, .peer = peer, .pid = pid };
	wl_list_init(&owner->windows);
	wl_list_insert(&natives->owners, &owner->link);
}

void native_owner_finish(struct native_owner *owner)
{
	struct native *native, *next;
	wl_list_for_each_safe(native, next, &owner->windows, link)
		destroy(native);
	wl_list_remove(&owner->link);
}

void natives_init(struct natives *natives, struct windows *windows)
{
	*natives = (struct natives){ .windows = windows };
	wl_list_init(&natives->owners);
	renderers_init(&natives->renderers, windows->loop);
}

void natives_finish(struct natives *natives)
{
	renderers_finish(&natives->renderers);
}
