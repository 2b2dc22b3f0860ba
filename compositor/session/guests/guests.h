/* A session's guests and invitations, and the owner's say over them. */
#pragma once

#include "compositor/session/feature.h"
#include "compositor/session/guests/guest.h"
#include "protocol/sharing/invitation.h"

struct guests {
	struct feature feature;
	struct parlour parlour;
	struct wl_list list; /* guest.link, oldest first */
	struct invitations invitations;
	struct wl_list calls; /* calls.c's */

	struct peer *owner; /* null while there is none */
	/* As mwsd said at the last attachment. */
	uint32_t owner_capabilities;
	enum mws_guest_policy policy;
	struct mws_invitation form; /* but for its secret */
	uint32_t last_number;
};

/* sound may be null. */
bool guests_init(struct guests *guests, struct wl_display *display, struct seats *seats,
		 struct sound *sound);
/* Drops them all, as the owner's leaving does. */
void guests_dismiss(struct guests *guests);
/* Once the owner's attachment has gone. */
void guests_finish(struct guests *guests);

/* Owns fd, a socket to the link of someone who claims to be invited. */
void guests_knock(struct guests *guests, const struct mws_msg_guest_knock *knock, int fd);
bool guests_decide(struct guests *guests, const struct mws_msg_guest_decide *decide,
		   struct mws_fault *fault);
bool guests_invite(struct guests *guests, const struct grant *grant, uint32_t lifetime_s,
		   struct mws_invitation_text *text, struct mws_fault *fault);
