#include "compositor/session/seats.h"

#include <stdio.h>
#include <stdlib.h>
#include <wlr/types/wlr_data_device.h>
#include <wlr/types/wlr_primary_selection.h>

static struct seat *add_seat(struct seats *seats, struct windows *windows)
{
	char name[16];
	snprintf(name, sizeof(name), "seat%zu", seats->count);
	struct seat *seat = &seats->list[seats->count];
	if (!seat_init(seat, seats->count ? seats->list : NULL, name, seats->shapes, windows))
		return NULL;
	seats->count++;
	return seat;
}

struct seat *seats_hold_further(struct seats *seats, struct peer *terminal, uint32_t id,
				uint32_t capabilities, struct mws_error *error)
{
	struct seat *seat = &seats->list[1];
	while (seat < seats->list + seats->count && seat->terminal)
		seat++;
	if (seat == seats->list + MWS_MAX_SEATS) {
		mws_fail(error, "a session may have only %d seats", MWS_MAX_SEATS);
		return NULL;
	}
	if (seat == seats->list + seats->count && !add_seat(seats, seats->list->windows)) {
		mws_fail(error, "no memory for a seat");
		return NULL;
	}
	/* What its last holder copied is not for the next. */
	uint32_t serial = wl_display_next_serial(seat->wlr_seat->display);
	wlr_seat_set_selection(seat->wlr_seat, NULL, serial);
	wlr_seat_set_primary_selection(seat->wlr_seat, NULL, serial);
	seat_hold(seat, terminal, id, capabilities);
	return seat;
}

void seats_release_all(struct seats *seats, const struct peer *terminal)
{
	for (size_t i = 0; i < seats->count; i++)
		if (seats->list[i].terminal == terminal)
			seat_release(&seats->list[i]);
}

static struct seat *find(struct seats *seats, const struct peer *terminal, uint32_t id)
{
	for (size_t i = 0; i < seats->count; i++)
		if (seats->list[i].terminal == terminal && seats->list[i].id == id)
			return &seats->list[i];
	return NULL;
}

static bool grant(struct seats *seats, const struct seat *asker, struct mws_fault *fault)
{
	uint32_t id;
	do
		id = SEATS_FURTHER_ID | arc4random();
	while (find(seats, asker->terminal, id));
	struct mws_error error;
	if (!seats_hold_further(seats, asker->terminal, id, asker->capabilities, &error))
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "%s", error.text);
	peer_send(asker->terminal,
		  &(struct mws_msg){ .type = MWS_SEAT_GRANTED, .seat_granted = { id } });
	return true;
}

bool seats_take(uint16_t type)
{
	return seat_takes(type) || type == MWS_SEAT_REQUEST || type == MWS_SEAT_RELEASE;
}

bool seats_handle(struct seats *seats, struct peer *terminal, const struct mws_msg *msg,
		  struct mws_fault *fault)
{
	/* Every message of the input stream starts with its seat. */
	struct seat *seat = find(seats, terminal, msg->input_event.seat_id);
	if (!seat)
		return mws_refuse(fault, MWS_ERROR_SESSION, "no such seat in this session");
	if (seat_takes(msg->type))
		return seat_handle(seat, msg, fault);
	if (!(seat->capabilities & MWS_CAP_SEATS))
		return mws_msg_unsupported(msg, fault);
	if (msg->type == MWS_SEAT_REQUEST)
		return grant(seats, seat, fault);
	if (seat == seats->list)
		return mws_refuse(fault, MWS_ERROR_SESSION, "the first seat cannot be given back");
	seat_release(seat);
	return true;
}

bool seats_init(struct seats *seats, struct wl_display *display, struct windows *windows)
{
	seats->shapes = wlr_cursor_shape_manager_v1_create(display, 1);
	struct seat *first = seats->shapes ? add_seat(seats, windows) : NULL;
	if (!first)
		return false;
	first->instruments = &seats->instruments;
	return instruments_init(first->instruments, first->wlr_seat, seats->shapes, windows,
				&first->news) &&
		selection_create_globals(display);
}

void seats_finish(struct seats *seats)
{
	instruments_finish(&seats->instruments);
	for (size_t i = 0; i < seats->count; i++)
		seat_finish(&seats->list[i]);
}
