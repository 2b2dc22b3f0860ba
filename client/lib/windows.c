#include "client/lib/windows.h"

#include "protocol/util/utf8.h"
#include <endian.h>
#include <stdlib.h>
#include <string.h>

struct mws_windows {
	const struct mws_windows_listener *listener;
	void *data;
	struct mws_pictures *pictures;
	struct mws_window *first;
	int count, stale_count;
};

static struct mws_window *find(const struct mws_windows *windows, uint32_t id)
{
	struct mws_window *window = windows->first;
	while (window && window->id != id)
		window = window->next;
	return window;
}

static struct mws_window *resolve(const struct mws_windows *windows, uint32_t id,
				  enum MwsWindowKind kind, struct mws_fault *fault)
{
	struct mws_window *window = find(windows, id);
	if (window && window->kind == kind)
		return window;
	fault->window_id = id;
	mws_refuse(fault, MWS_ERROR_SESSION, "no such window");
	return NULL;
}

static void describe(struct mws_windows *windows, struct mws_window *window)
{
	bool first = !window->described;
	window->described = true;
	windows->listener->described(windows->data, window);

	/* Its pixels may have overtaken it. */
	const struct mws_picture *picture = mws_pictures_find(windows->pictures, window->id);
	if (!first || !picture)
		return;
	const struct mws_msg_draw_shape *shape = mws_picture_get_shape(picture);
	pixman_region32_t all;
	pixman_region32_init_rect(&all, 0, 0, shape->width, shape->height);
	windows->listener->updated(windows->data, window, &all);
	pixman_region32_fini(&all);
}

static int popup_depth(const struct mws_window *window)
{
	int depth = 0;
	for (; window->kind == MWS_WINDOW_POPUP; window = window->parent)
		depth++;
	return depth;
}

static bool create(struct mws_windows *windows, const struct mws_msg_window_created *created,
		   struct mws_fault *fault)
{
	fault->window_id = created->window_id;
	struct mws_window *known = find(windows, created->window_id);
	if (known && known->stale && known->kind == created->kind &&
	    known->stream == created->stream) {
		known->stale = false;
		windows->stale_count--;
		return true;
	}
	if (known)
		return mws_refuse(fault, MWS_ERROR_SESSION, "that window exists already");
	/* Stale windows make room for their successors, but only once over. */
	if (windows->count - MWS_MIN(windows->stale_count, MWS_MAX_WINDOWS) >= MWS_MAX_WINDOWS)
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "more than %d windows",
				 MWS_MAX_WINDOWS);
	struct mws_window *parent = NULL;
	if (created->kind == MWS_WINDOW_POPUP) {
		parent = find(windows, created->parent_id);
		if (!parent || !parent->described || parent->kind == MWS_WINDOW_CURSOR ||
		    parent->stream != created->stream)
			return mws_refuse(fault, MWS_ERROR_SESSION,
					  "a popup needs a parent, on the same stream");
		if (popup_depth(parent) == MWS_MAX_POPUP_DEPTH)
			return mws_refuse(fault, MWS_ERROR_RESOURCE,
					  "popups nest more than %d deep", MWS_MAX_POPUP_DEPTH);
	}
	struct mws_window *window = calloc(1, sizeof(*window));
	if (!window)
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "no memory for a window");
	window->id = created->window_id;
	window->kind = created->kind;
	window->stream = created->stream;
	window->drawn_before = created->width > 0;
	window->parent = parent;

	struct mws_window **end = &windows->first;
	while (*end)
		end = &(*end)->next;
	*end = window;
	windows->count++;
	if (window->kind == MWS_WINDOW_CURSOR)
		describe(windows, window);
	return true;
}

static bool is_within(const struct mws_window *window, const struct mws_window *root)
{
	while (window != root && window->kind == MWS_WINDOW_POPUP)
		window = window->parent;
	return window == root;
}

/* Destroys root and its popups, or every window if root is null. */
static void destroy(struct mws_windows *windows, const struct mws_window *root)
{
	struct mws_window *doomed = NULL; /* newest first, so that popups go before parents */
	for (struct mws_window **link = &windows->first, *window; (window = *link);) {
		if (root && !is_within(window, root)) {
			if (window->parent == root)
				window->parent = NULL;
			link = &window->next;
			continue;
		}
		/* A dialog may be older than its parent, and so outlast it here. */
		if (!root && window->kind != MWS_WINDOW_POPUP)
			window->parent = NULL;
		*link = window->next;
		window->next = doomed;
		doomed = window;
		windows->count--;
		windows->stale_count -= window->stale;
	}
	for (struct mws_window *next; doomed; doomed = next) {
		next = doomed->next;
		if (doomed->described)
			windows->listener->destroyed(windows->data, doomed);
		free(doomed);
	}
}

static void destroy_each(struct mws_windows *windows, bool (*is_doomed)(const struct mws_window *))
{
	for (struct mws_window *window = windows->first; window;) {
		if (is_doomed(window)) {
			destroy(windows, window);
			window = windows->first;
		} else {
			window = window->next;
		}
	}
}

static bool is_stale(const struct mws_window *window)
{
	return window->stale;
}

static bool is_popup(const struct mws_window *window)
{
	return window->kind == MWS_WINDOW_POPUP;
}

/* A parent that is unknown, or that would close a loop, counts as none. */
static struct mws_window *find_dialog_parent(const struct mws_windows *windows,
					     const struct mws_window *dialog, uint32_t id)
{
	struct mws_window *parent = find(windows, id);
	if (!parent || parent->kind != MWS_WINDOW_TOPLEVEL || !parent->described)
		return NULL;
	for (const struct mws_window *above = parent; above; above = above->parent)
		if (above == dialog)
			return NULL;
	return parent;
}

/* To the display it is gone, until it is described anew. Its picture is kept. */
static void unmap(struct mws_windows *windows, struct mws_window *window)
{
	for (struct mws_window *other = windows->first; other;) {
		if (other->parent == window && is_popup(other)) {
			destroy(windows, other);
			other = windows->first;
			continue;
		}
		if (other->parent == window)
			other->parent = NULL;
		other = other->next;
	}
	if (window->described)
		windows->listener->destroyed(windows->data, window);
	window->described = false;
	window->data = NULL;
}

static bool configure(struct mws_windows *windows, const struct mws_msg_configure_window *info,
		      struct mws_fault *fault)
{
	struct mws_window *window = resolve(windows, info->window_id, MWS_WINDOW_TOPLEVEL, fault);
	if (!window)
		return false;
	if ((info->max_width && info->max_width < info->min_width) ||
	    (info->max_height && info->max_height < info->min_height))
		return mws_refuse(fault, MWS_ERROR_PROTOCOL, "a minimum size is above its maximum");
	mws_utf8_sanitize(window->title, sizeof(window->title), info->title.data, info->title.size);
	mws_utf8_sanitize(window->app_id, sizeof(window->app_id), info->app_id.data,
			  info->app_id.size);
	window->info = *info;
	window->info.title = mws_text(window->title);
	window->info.app_id = mws_text(window->app_id);
	window->parent = find_dialog_parent(windows, window, info->parent_id);
	if (info->states & MWS_STATE_UNMAPPED)
		unmap(windows, window);
	else
		describe(windows, window);
	return true;
}

static bool set_icon(struct mws_windows *windows, const struct mws_msg_window_icon *icon,
		     struct mws_fault *fault)
{
	struct mws_window *window = resolve(windows, icon->window_id, MWS_WINDOW_TOPLEVEL, fault);
	if (!window)
		return false;
	size_t count = icon->side * icon->side;
	if (icon->pixels.size != count * sizeof(uint32_t))
		return mws_refuse(fault, MWS_ERROR_PROTOCOL,
				  "an icon's pixels do not fit its side");
	if (count)
		memcpy(window->icon, icon->pixels.data, icon->pixels.size);
	for (size_t i = 0; i < count; i++)
		window->icon[i] = be32toh(window->icon[i]);
	window->icon_side = icon->side;
	window->icon_serial++;
	if (window->described)
		describe(windows, window);
	return true;
}

static bool place(struct mws_windows *windows, const struct mws_msg_popup_place *rules,
		  struct mws_fault *fault)
{
	struct mws_window *window = resolve(windows, rules->window_id, MWS_WINDOW_POPUP, fault);
	if (!window)
		return false;
	window->place = *rules;
	describe(windows, window);
	return true;
}

static bool request(struct mws_windows *windows, const struct mws_msg_window_request *wish,
		    struct mws_fault *fault)
{
	struct mws_window *window = resolve(windows, wish->window_id, MWS_WINDOW_TOPLEVEL, fault);
	if (!window)
		return false;
	/* Top with bottom. Left with right is beyond the field's range. */
	if ((wish->edges & 3) == 3)
		return mws_refuse(fault, MWS_ERROR_PROTOCOL, "a resize from opposite edges");
	if (window->described)
		windows->listener->request(windows->data, window, wish);
	return true;
}

static bool set_cursor(struct mws_windows *windows, const struct mws_msg_cursor *cursor,
		       struct mws_fault *fault)
{
	/* A resumed session's list of its windows ends with this message. */
	if (windows->stale_count)
		destroy_each(windows, is_stale);
	struct mws_window *window = NULL;
	if (cursor->window_id &&
	    !(window = resolve(windows, cursor->window_id, MWS_WINDOW_CURSOR, fault)))
		return false;
	/* A Wayland desktop would disconnect us for giving a surface two roles. */
	if (window && window->devices & ~(1 << cursor->device))
		return mws_refuse(fault, MWS_ERROR_PROTOCOL, "a cursor serves only one device");
	if (window)
		window->devices = 1 << cursor->device;
	windows->listener->cursor(windows->data, window, cursor);
	return true;
}

bool mws_windows_handle(struct mws_windows *windows, const struct mws_msg *msg,
			struct mws_fault *fault)
{
	struct mws_window *window;
	switch (msg->type) {
	case MWS_WINDOW_CREATED:
		return create(windows, &msg->window_created, fault);
	case MWS_WINDOW_DESTROYED:
		window = find(windows, msg->window_destroyed.window_id);
		if (!window)
			return mws_refuse(fault, MWS_ERROR_SESSION, "no such window");
		destroy(windows, window);
		return true;
	case MWS_CONFIGURE_WINDOW:
		return configure(windows, &msg->configure_window, fault);
	case MWS_WINDOW_ICON:
		return set_icon(windows, &msg->window_icon, fault);
	case MWS_POPUP_PLACE:
		return place(windows, &msg->popup_place, fault);
	case MWS_WINDOW_REQUEST:
		return request(windows, &msg->window_request, fault);
	case MWS_CURSOR:
		return set_cursor(windows, &msg->cursor, fault);
	case MWS_PLACEHOLDER_FRAME:
		/* The session paints it, since this stream may overtake the window's own. */
		mws_log(MWS_LOG_DEBUG, "window %u cannot be rendered",
			msg->placeholder_frame.window_id);
		return true;
	case MWS_FOCUS_WINDOW:
	case MWS_INPUT_ACK:
		return true; /* the terminal's own desktop knows both already */
	default:
		return mws_pictures_handle(windows->pictures, msg, fault);
	}
}

static void handle_pictures_send(void *data, const struct mws_msg *msg)
{
	struct mws_windows *windows = data;
	windows->listener->send(windows->data, msg);
}

static void handle_pictures_updated(void *data, uint32_t window_id, const pixman_region32_t *damage)
{
	struct mws_windows *windows = data;
	struct mws_window *window = find(windows, window_id);
	if (window && window->described)
		windows->listener->updated(windows->data, window, damage);
}

static const struct mws_pictures_listener pictures_listener = {
	.send = handle_pictures_send,
	.updated = handle_pictures_updated,
};

struct mws_windows *mws_windows_create(const struct mws_windows_listener *listener, void *data)
{
	struct mws_windows *windows = calloc(1, sizeof(*windows));
	if (!windows)
		return NULL;
	windows->listener = listener;
	windows->data = data;
	windows->pictures = mws_pictures_create(&pictures_listener, windows);
	if (windows->pictures)
		return windows;
	free(windows);
	return NULL;
}

void mws_windows_destroy(struct mws_windows *windows)
{
	if (!windows)
		return;
	destroy(windows, NULL);
	mws_pictures_destroy(windows->pictures);
	free(windows);
}

bool mws_windows_restart(struct mws_windows *windows, bool same_session)
{
	struct mws_pictures *pictures = mws_pictures_create(&pictures_listener, windows);
	if (!pictures)
		return false;
	if (same_session)
		destroy_each(windows, is_popup);
	else
		destroy(windows, NULL);
	for (struct mws_window *window = windows->first; window; window = window->next)
		window->stale = true;
	windows->stale_count = windows->count;
	mws_pictures_destroy(windows->pictures);
	windows->pictures = pictures;
	return true;
}

struct mws_pictures *mws_windows_get_pictures(const struct mws_windows *windows)
{
	return windows->pictures;
}

struct mws_window *mws_windows_find(const struct mws_windows *windows, uint32_t id)
{
	return find(windows, id);
}
