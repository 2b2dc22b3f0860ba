#include "client/mwsc/display/wayland/drag.h"

#include "client/mwsc/display/wayland/clipboard.h"
#include "client/mwsc/display/wayland/offer.h"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_possible(const struct drag *drag)
{
	struct wl_data_device *device = drag->clipboard->data_device;
	return drag->clipboard->transfers && device &&
		wl_data_device_get_version(device) >= WL_DATA_OFFER_FINISH_SINCE_VERSION;
}

static void send_event(const struct drag *drag, struct mws_msg_drag_event event)
{
	struct display *display = drag->desktop->display;
	event.seat_id = display->seat_id;
	display_send(display, &(struct mws_msg){ .type = MWS_DRAG_EVENT, .drag_event = event });
}

/* The session's drag, as a source on the desktop. */

static void drop_source(struct drag *drag)
{
	if (drag->out.source)
		wl_data_source_destroy(drag->out.source);
	memset(&drag->out, 0, sizeof(drag->out));
}

static void tell(const struct drag *drag, enum MwsDragStatus status)
{
	/* Over our own windows, the desktop only repeats what we have told it. */
	if (drag->over.own && status != MWS_DRAG_CANCELLED)
		return;
	uint8_t action = drag->out.accepted ? drag->out.action & MWS_DRAG_ACTIONS : 0;
	display_send(drag->desktop->display,
		     &(struct mws_msg){ .type = MWS_DRAG_STATUS,
					.drag_status = { drag->out.id, status, action } });
}

static void handle_target(void *data, struct wl_data_source *source, const char *type)
{
	struct drag *drag = data;
	drag->out.accepted = type;
	tell(drag, MWS_DRAG_HOVERING);
}

static void handle_action(void *data, struct wl_data_source *source, uint32_t action)
{
	struct drag *drag = data;
	drag->out.action = action;
	tell(drag, MWS_DRAG_HOVERING);
}

static void handle_send(void *data, struct wl_data_source *source, const char *type, int32_t fd)
{
	const struct drag *drag = data;
	if (strcmp(type, drag->clipboard->mark) == 0)
		close(fd);
	else
		mws_transfers_fetch(drag->clipboard->transfers, drag->out.id, type, fd);
}

static void handle_performed(void *data, struct wl_data_source *source)
{
	tell(data, MWS_DRAG_DROPPED);
}

static void handle_finished(void *data, struct wl_data_source *source)
{
	tell(data, MWS_DRAG_FINISHED);
	drop_source(data);
}

static void handle_cancelled(void *data, struct wl_data_source *source)
{
	const struct drag *drag = data;
	if (drag->desktop->display->courier)
		mws_courier_note_miss(drag->desktop->display->courier, drag->out.id);
	tell(data, MWS_DRAG_CANCELLED);
	drop_source(data);
}

static const struct wl_data_source_listener source_listener = {
	.target = handle_target,
	.action = handle_action,
	.send = handle_send,
	.dnd_drop_performed = handle_performed,
	.dnd_finished = handle_finished,
	.cancelled = handle_cancelled,
};

static void offer_type(void *data, const char *type)
{
	wl_data_source_offer(data, type);
}

/* A surface keeps its first role for life, and to break that rule would end our connection. */
static struct window *claim_icon(const struct drag *drag, uint32_t id)
{
	struct window *icon = desktop_find_window(drag->desktop, id);
	if (!icon || icon->surface.window->kind != MWS_WINDOW_CURSOR || icon->use != WINDOW_UNUSED)
		return NULL;
	icon->use = WINDOW_DRAG_ICON;
	icon->surface.dirty = true;
	return icon;
}

static void start(struct drag *drag, const struct mws_msg_drag_start *request)
{
	const struct desktop *desktop = drag->desktop;
	const struct pointer *pointer = &desktop->seat->pointer;
	const struct window *origin = desktop_find_window(desktop, pointer->window_id);
	uint32_t serial;
	/* If the button is up already, the session has that news on its way. */
	if (!is_possible(drag) || !origin || !pointer->buttons ||
	    !seat_find_press(desktop->seat, request->input_serial, &serial))
		return;
	drop_source(drag);
	struct wl_data_source *source = drag->out.source =
		wl_data_device_manager_create_data_source(desktop->globals->data_devices);
	drag->out.id = request->offer_id;
	drag->out.icon = claim_icon(drag, request->icon_id);
	wl_data_source_add_listener(source, &source_listener, drag);
	if (desktop->display->capabilities & MWS_CAP_CLIPBOARD_OUT)
		mws_types_each(request->types, offer_type, source);
	offer_type(source, drag->clipboard->mark);
	wl_data_source_set_actions(source, request->actions ? request->actions : MWS_DRAG_COPY);
	send_event(drag,
		   (struct mws_msg_drag_event){ .offer_id = drag->out.id, .kind = MWS_DRAG_TAKE });
	wl_data_device_start_drag(drag->clipboard->data_device, source, origin->surface.wl_surface,
				  drag->out.icon ? drag->out.icon->surface.wl_surface : NULL,
				  serial);
}

void drag_note_drawn(struct drag *drag, const struct window *window)
{
	struct wl_surface *surface = window->surface.wl_surface;
	if (window != drag->out.icon ||
	    wl_surface_get_version(surface) < WL_SURFACE_OFFSET_SINCE_VERSION)
		return;
	const struct mws_msg_draw_shape *shape = &window->surface.shape;
	wl_surface_offset(surface, drag->out.icon_x - shape->geometry_x,
			  drag->out.icon_y - shape->geometry_y);
	drag->out.icon_x = shape->geometry_x;
	drag->out.icon_y = shape->geometry_y;
}

void drag_forget(struct drag *drag, const struct window *window)
{
	if (window == drag->out.icon)
		drag->out.icon = NULL;
}

/* What the desktop brings over our windows. */

static void drop_offer(struct drag *drag, bool succeeded)
{
	struct wl_data_offer *offer = drag->over.offer;
	if (!offer)
		return;
	struct offer_notes *notes = wl_data_offer_get_user_data(offer);
	/* Finishing anything else is a protocol error. */
	if (succeeded && drag->over.dropped && drag->over.accepted &&
	    notes->action & MWS_DRAG_ACTIONS)
		wl_data_offer_finish(offer);
	free(notes);
	wl_data_offer_destroy(offer);
	memset(&drag->over, 0, sizeof(drag->over));
}

static void accept_type(void *data, const char *type)
{
	struct drag *drag = data;
	if (!drag->over.accepted)
		wl_data_offer_accept(drag->over.offer, drag->over.serial, type);
	drag->over.accepted = true;
}

static void answer(struct drag *drag, uint32_t actions)
{
	const struct offer_notes *notes = wl_data_offer_get_user_data(drag->over.offer);
	drag->over.accepted = false;
	if (actions)
		mws_types_each(mws_types_get(&notes->types), accept_type, drag);
	else
		wl_data_offer_accept(drag->over.offer, drag->over.serial, NULL);
	wl_data_offer_set_actions(drag->over.offer, actions, actions & -actions);
}

void drag_enter(struct drag *drag, struct wl_data_offer *offer, uint32_t serial,
		struct wl_surface *surface)
{
	drop_offer(drag, false);
	const struct offer_notes *notes = offer ? wl_data_offer_get_user_data(offer) : NULL;
	struct display *display = drag->desktop->display;
	drag->over.offer = offer;
	drag->over.serial = serial;
	drag->over.window_id = input_window_id(surface);
	if (!notes || !drag->over.window_id || !is_possible(drag))
		return;
	struct mws_bytes types = mws_types_get(&notes->types);
	drag->over.own = drag->out.source && mws_types_contain(types, drag->clipboard->mark);
	if (drag->over.own) {
		/* The session knows best what a drop would do, so it gets every one. */
		drag->over.id = drag->out.id;
		answer(drag, MWS_DRAG_ACTIONS);
	} else if (display->capabilities & MWS_CAP_CLIPBOARD_IN) {
		drag->over.id = drag->last_offer_id = (drag->last_offer_id + 2) | MWS_DRAG_FIRST_ID;
		display_send(
			display,
			&(struct mws_msg){ .type = MWS_DRAG_OFFER,
					   .drag_offer = { display->seat_id, drag->over.id,
							   notes->source_actions & MWS_DRAG_ACTIONS,
							   types } });
		/* A drop may come before the program's answer; a copy that fails harms nothing. */
		answer(drag, MWS_DRAG_COPY);
	}
}

static void report(const struct drag *drag, struct mws_msg_drag_event event)
{
	event.offer_id = drag->over.id;
	event.window_id = drag->over.window_id;
	if (drag->over.id)
		send_event(drag, event);
}

void drag_move(struct drag *drag, uint32_t time_ms, wl_fixed_t x, wl_fixed_t y)
{
	report(drag,
	       (struct mws_msg_drag_event){
		       .kind = MWS_DRAG_MOVE, .time_ms = time_ms, .x = x, .y = y });
}

void drag_leave(struct drag *drag)
{
	if (drag->over.dropped)
		return;
	report(drag, (struct mws_msg_drag_event){ .kind = MWS_DRAG_LEAVE });
	drop_offer(drag, false);
}

void drag_drop(struct drag *drag)
{
	struct mws_courier *courier = drag->desktop->display->courier;
	if (courier && drag->over.id && !drag->over.own)
		mws_courier_allow(courier, drag->over.id);
	report(drag, (struct mws_msg_drag_event){ .kind = MWS_DRAG_DROP });
	drag->over.dropped = true;
	bool own = drag->over.own;
	if (own || !drag->over.id)
		drop_offer(drag, own);
	if (own)
		drop_source(drag);
}

void drag_provide(const struct drag *drag, uint32_t offer_id, const char *type, int fd)
{
	if (offer_id == drag->over.id && !drag->over.own)
		wl_data_offer_receive(drag->over.offer, type, fd);
}

void drag_handle(struct drag *drag, const struct mws_msg *msg)
{
	const struct mws_msg_drag_status *status = &msg->drag_status;
	if (msg->type == MWS_DRAG_START) {
		start(drag, &msg->drag_start);
	} else if (status->offer_id == drag->out.id) {
		drop_source(drag);
	} else if (status->offer_id != drag->over.id || drag->over.own) {
		return;
	} else if (!drag->over.dropped) {
		answer(drag, status->action);
	} else if (status->status != MWS_DRAG_HOVERING) {
		drop_offer(drag, status->status == MWS_DRAG_FINISHED);
	}
}

void drag_init(struct drag *drag, struct desktop *desktop, const struct clipboard *clipboard)
{
	*drag = (struct drag){ .desktop = desktop, .clipboard = clipboard };
}

void drag_reset(struct drag *drag)
{
	drop_offer(drag, false);
	drop_source(drag);
}
