/* One guest, at the other end of a link: what it sees, and all that it may do. */
#pragma once

#include "compositor/session/guests/earpiece.h"
#include "compositor/session/guests/invitations.h"
#include "compositor/session/guests/mirror.h"

#define GUEST_NO_CONTROL "this host lets guests only watch (Guests in mwsd.conf)"

struct guest;

/* The parts of the session that a guest comes near. */
struct parlour {
	struct windows *windows;
	struct seats *seats;
	struct signs signs;
	struct sound *sound; /* may be null */
	/* It has left, or its time or its windows are gone: destroy it. */
	void (*over)(struct parlour *parlour, struct guest *guest, enum MwsGuestState why);
};

struct guest {
	struct wl_list link; /* for its owner */
	uint32_t number; /* likewise */
	enum MwsGuestState state;
	struct grant grant;
	bool may_control; /* as far as the administrator is concerned */
	char name[MWS_MAX_GUEST_NAME + 1], address[65], device[65];
	struct sign sign;

	struct parlour *parlour;
	struct peer *terminal;
	uint32_t seat_id, capabilities;
	struct seat *seat; /* null without control */
	uint32_t entered_id; /* the window that it last gave its keyboard */
	struct mirrors mirrors;
	struct earpiece earpiece;
	int64_t messages_paid_until_us, keymaps_paid_until_us;
	struct wl_event_source *timer;
	struct wl_listener window_add;
	struct wl_listener window_describe;
	struct wl_listener window_remove;
};

/* Owns fd, a socket to its link. It waits for the owner, for patience_us at most. */
struct guest *guest_create(struct parlour *parlour, const struct mws_msg_guest_knock *terms,
			   const struct grant *grant, int64_t patience_us, int fd);
/* why is its last news. */
void guest_destroy(struct guest *guest, enum MwsGuestState why);

/* Lets it in, or changes what it may do. After a failure it is as it was. */
bool guest_admit(struct guest *guest, bool controls, struct mws_fault *fault);

/* What the owner is asked to allow: "to watch" and the windows, or the like. */
#define GUEST_WISH_SIZE (SCOPE_WORDS_SIZE + 64)
void guest_put_wish_in_words(const struct guest *guest, char words[GUEST_WISH_SIZE]);

/* As peer_listener.message. It is in messages.c. */
bool guest_handle(void *data, const struct mws_msg *msg, struct mws_fault *fault);
