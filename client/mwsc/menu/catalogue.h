/* A host's list of programs, checked and made safe to show as it arrives. */
#pragma once

#include "protocol/wire/app_id.h"
#include "protocol/wire/message.h"

#define APP_ICON_SIZE (MWS_APP_ICON_SIDE * MWS_APP_ICON_SIDE * 4)

struct app {
	struct mws_app_id id;
	/* The name is cut short, so that a menu still has room for the host's after it. */
	char name[65], comment[256], categories[256], window_class[256], icon_name[256];
	int icon_side; /* 0 if it came without a picture */
	uint8_t *icon_frame;
	size_t icon_frame_size;
	bool chosen;
};

/* Zeroed, it is empty. */
struct catalogue {
	struct app *apps; /* by name, once it is whole */
	size_t count, icons_size;
	bool whole;
};

void catalogue_finish(struct catalogue *catalogue);
/* Takes MWS_APP_ENTRY, MWS_APP_ICON and MWS_APPS_END. Every fault is fatal. */
bool catalogue_handle(struct catalogue *catalogue, const struct mws_msg *msg,
		      struct mws_fault *fault);

/* Marks the programs with these ids or names; with none, all. A word must mean exactly one. */
bool catalogue_choose(struct catalogue *catalogue, char *const *words, size_t count,
		      struct mws_error *error);
/* The program that a window with this application id belongs to; null if none. */
const struct app *catalogue_find_owner(const struct catalogue *catalogue, struct mws_bytes app_id);

/* Gives icon_side rows of R, G, B and A. False if it has no picture, or a damaged one. */
bool app_unpack_icon(const struct app *app, uint8_t pixels[APP_ICON_SIZE]);
