/* The session's end of moving files, which goes on from one attachment to the next. */
#pragma once

#include "compositor/session/feature.h"
#include "protocol/transfer/courier.h"

struct seat;

struct files {
	struct feature feature;
	struct mws_courier *courier;
	struct wl_list late_drops;
	struct {
		/* With an offer's id: its files are here, and a program gave up waiting. */
		struct wl_signal late;
		struct wl_signal rest; /* a parcel has stopped leaving */
	} events;

	struct wl_array leaving; /* the ids of the parcels that are on their way out */
	struct peer *terminal;
	struct wl_event_source *source, *pause;
};

/* seat is the owner's, whose clipboard and drags carry files from now on. */
bool files_init(struct files *files, struct seat *seat, struct wl_event_loop *loop);
void files_finish(struct files *files);

/* Whether files are on their way out, which the program that gave them need not stay for. */
bool files_are_leaving(const struct files *files);
