/* A session's list of its windows, or of its guests. */
#pragma once

#include "protocol/wire/channel.h"

/* It starts zeroed, but for of_windows. */
struct sharing_list {
	bool of_windows;
	struct mws_msg *rows[MWS_MAX_WINDOWS]; /* MWS_SHARE_WINDOW, or else MWS_SHARE_GUEST */
	size_t count;
	int invitations;
};

/* In place of what it held. */
bool sharing_list_read(struct sharing_list *list, struct mws_channel *session,
		       struct mws_error *error);
void sharing_list_finish(struct sharing_list *list);
void sharing_list_print(const struct sharing_list *list, bool json);

/*
 * The id of the one window that has name as its id, its title or its program, or else as part of
 * its title; 0 on failure. A null name means the only window, or else the active one.
 */
uint32_t sharing_list_find_window(const struct sharing_list *list, const char *name,
				  struct mws_error *error);

struct sharing_text {
	char text[256];
};

/* Safe to show: root may be asking a session that its user has tampered with. */
struct sharing_text sharing_clean(struct mws_bytes text);
