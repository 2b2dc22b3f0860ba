#include "compositor/session/selection.h"

#include "compositor/session/hook.h"
#include <stdlib.h>
#include <string.h>
#include <wlr/types/wlr_data_device.h>
#include <wlr/types/wlr_primary_selection.h>
#include <wlr/types/wlr_primary_selection_v1.h>

static void handle_request_clipboard(struct wl_listener *listener, void *data)
{
	struct selection *selection = wl_container_of(listener, selection, request_clipboard);
	const struct wlr_seat_request_set_selection_event *event = data;
	wlr_seat_set_selection(selection->wlr_seat, event->source, event->serial);
}

static void handle_request_primary(struct wl_listener *listener, void *data)
{
	struct selection *selection = wl_container_of(listener, selection, request_primary);
	const struct wlr_seat_request_set_primary_selection_event *event = data;
	wlr_seat_set_primary_selection(selection->wlr_seat, event->source, event->serial);
}

static void handle_request_drag(struct wl_listener *listener, void *data)
{
	struct selection *selection = wl_container_of(listener, selection, request_drag);
	struct wlr_seat *seat = selection->wlr_seat;
	const struct wlr_seat_request_start_drag_event *event = data;
	/* wlroots shows a drag without a source to nobody, and its X11 window manager crashes. */
	if (!event->drag->source ||
	    !wlr_seat_validate_pointer_grab_serial(seat, event->origin, event->serial))
		wlr_data_source_destroy(event->drag->source);
	else
		wlr_seat_start_pointer_drag(seat, event->drag, event->serial);
}

/* A drag's grab would swallow the changes of focus that the terminal's desktop makes meanwhile. */
static void handle_start_drag(struct wl_listener *listener, void *data)
{
	const struct wlr_drag *drag = data;
	drag->seat->keyboard_state.grab = drag->seat->keyboard_state.default_grab;
}

static void add_type(void *data, const char *type)
{
	char *copy = strdup(type);
	char **slot = copy ? wl_array_add(data, sizeof(*slot)) : NULL;
	if (slot)
		*slot = copy;
	else
		free(copy);
}

static void add_portable_type(void *data, const char *type)
{
	if (!mws_type_is_bound_to_machine(type))
		add_type(data, type);
}

void selection_read_types(struct wl_array *names, struct mws_bytes list, uint32_t capabilities)
{
	mws_types_each(list, capabilities & MWS_CAP_FILES_IN ? add_portable_type : add_type, names);
}

void selection_write_types(struct mws_types *list, const struct wl_array *names,
			   uint32_t capabilities)
{
	char **name;
	wl_array_for_each(name, names)
		if (!(capabilities & MWS_CAP_FILES_OUT) || !mws_type_is_bound_to_machine(*name))
			mws_types_add(list, *name);
}

bool selection_create_globals(struct wl_display *display)
{
	return wlr_data_device_manager_create(display) &&
		wlr_primary_selection_v1_device_manager_create(display);
}

void selection_init(struct selection *selection, struct wlr_seat *wlr_seat)
{
	selection->wlr_seat = wlr_seat;
	hook(&wlr_seat->events.request_set_selection, &selection->request_clipboard,
	     handle_request_clipboard);
	hook(&wlr_seat->events.request_set_primary_selection, &selection->request_primary,
	     handle_request_primary);
	hook(&wlr_seat->events.request_start_drag, &selection->request_drag, handle_request_drag);
	hook(&wlr_seat->events.start_drag, &selection->start_drag, handle_start_drag);
}

void selection_finish(struct selection *selection)
{
	unhook(&selection->request_clipboard);
	unhook(&selection->request_primary);
	unhook(&selection->request_drag);
	unhook(&selection->start_drag);
}
