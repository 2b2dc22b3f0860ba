#include "compositor/session/guests/guests.h"

#include "compositor/session/guests/calls.h"
#include "protocol/util/clock.h"
#include "protocol/util/utf8.h"
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* A guest waits for the owner until the invitation expires, and for this long at most. */
#define MAX_PATIENCE_US (300 * MWS_SECOND)
/* A guest's number is added to this, to name its notification. Programs' count from 1. */
#define NOTICE_FIRST_ID 0xf0000000u

enum {
	BUTTON_ADMIT,
	BUTTON_REFUSE,
};

static void notify(struct guests *guests, const struct mws_msg *msg)
{
	if (guests->owner && guests->owner_capabilities & MWS_CAP_DESK)
		peer_send(guests->owner, msg);
}

/* The owner may well be in another program: the one that passed the invitation on. */
static void post_notice(struct guests *guests, const struct guest *guest)
{
	static const char buttons[] = "\2\5Admit\6Refuse";
	char wish[GUEST_WISH_SIZE];
	guest_put_wish_in_words(guest, wish);
	notify(guests,
	       &(struct mws_msg){ .type = MWS_NOTIFY,
				  .notify = { .id = NOTICE_FIRST_ID + guest->number,
					      .urgency = 1,
					      .program = mws_text("Mercurius"),
					      .summary = mws_text(guest->sign.caption),
					      .body = mws_text(wish),
					      .buttons = mws_text(buttons) } });
}

static void withdraw_notice(struct guests *guests, const struct guest *guest)
{
	notify(guests,
	       &(struct mws_msg){ .type = MWS_NOTIFY_CLOSE,
				  .notify_close = { NOTICE_FIRST_ID + guest->number } });
}

static void drop(struct guests *guests, struct guest *guest, enum MwsGuestState why)
{
	if (guest->state == MWS_GUEST_WAITING)
		withdraw_notice(guests, guest);
	mws_log(MWS_LOG_INFO, "guest %u, from %s: %s %s", guest->number, guest->address,
		guest->name, why == MWS_GUEST_LEFT ? "has left" : "was dropped");
	wl_list_remove(&guest->link);
	guest_destroy(guest, why);
}

void guests_dismiss(struct guests *guests)
{
	struct guest *guest, *next;
	wl_list_for_each_safe(guest, next, &guests->list, link)
		drop(guests, guest, MWS_GUEST_OWNER_LEFT);
}

static void handle_over(struct parlour *parlour, struct guest *guest, enum MwsGuestState why)
{
	struct guests *guests = wl_container_of(parlour, guests, parlour);
	drop(guests, guest, why);
}

/* Only for the holder of a good invitation, which stays good. Owns fd. */
static void turn_away(int fd, enum MwsGuestState why)
{
	struct mws_channel *link = mws_channel_create(fd, MWS_MAX_MESSAGE_SIZE);
	if (!link)
		return;
	mws_channel_send(link,
			 &(struct mws_msg){ .type = MWS_GUEST_STATE, .guest_state = { why } });
	mws_channel_flush(link);
	mws_channel_destroy(link);
}

void guests_knock(struct guests *guests, const struct mws_msg_guest_knock *knock, int fd)
{
	struct invitation *invitation = invitations_find(&guests->invitations, knock->secret);
	if (!invitation) {
		close(fd);
	} else if (!guests->owner) {
		turn_away(fd, MWS_GUEST_OWNER_LEFT);
	} else if (scope_is_spent(&invitation->grant.scope, guests->parlour.windows)) {
		turn_away(fd, MWS_GUEST_WINDOWS_CLOSED);
	} else if (wl_list_length(&guests->list) == MWS_MAX_GUESTS) {
		turn_away(fd, MWS_GUEST_NO_ROOM);
	} else {
		int64_t life_us = invitation_get_life_us(invitation);
		struct guest *guest = guest_create(&guests->parlour, knock, &invitation->grant,
						   MWS_MIN(life_us, MAX_PATIENCE_US), fd);
		explicit_bzero(invitation, sizeof(*invitation));
		if (!guest)
			return;
		guest->number = ++guests->last_number;
		wl_list_insert(guests->list.prev, &guest->link);
		post_notice(guests, guest);
	}
}

static struct guest *find(const struct guests *guests, uint32_t number)
{
	struct guest *guest;
	wl_list_for_each(guest, &guests->list, link)
		if (number ? guest->number == number : guest->state == MWS_GUEST_WAITING)
			return guest;
	return NULL;
}

static bool apply(struct guests *guests, struct guest *guest, enum MwsDecision decision,
		  struct mws_fault *fault)
{
	bool waits = guest->state == MWS_GUEST_WAITING;
	if (decision == MWS_DECIDE_REMOVE || (decision == MWS_DECIDE_REFUSE && waits)) {
		drop(guests, guest, MWS_GUEST_REMOVED);
		return true;
	}
	/* An answer that comes late must not undo what was decided meanwhile. */
	if (decision == MWS_DECIDE_REFUSE || (decision == MWS_DECIDE_ADMIT && !waits) ||
	    (decision == MWS_DECIDE_RECLAIM && waits))
		return true;
	bool controls = decision == MWS_DECIDE_CONTROL ||
		(decision == MWS_DECIDE_ADMIT && guest->grant.control);
	if (!guest_admit(guest, controls, fault))
		return false;
	if (waits)
		withdraw_notice(guests, guest);
	return true;
}

bool guests_decide(struct guests *guests, const struct mws_msg_guest_decide *decide,
		   struct mws_fault *fault)
{
	struct guest *guest, *next;
	bool removes = decide->decision == MWS_DECIDE_REMOVE;
	if (!decide->guest && (removes || decide->decision == MWS_DECIDE_RECLAIM)) {
		if (removes)
			explicit_bzero(&guests->invitations, sizeof(guests->invitations));
		wl_list_for_each_safe(guest, next, &guests->list, link)
			apply(guests, guest, decide->decision, fault);
		return true;
	}
	guest = find(guests, decide->guest);
	if (guest)
		return apply(guests, guest, decide->decision, fault);
	return decide->guest
		? mws_refuse(fault, MWS_ERROR_SESSION, "there is no guest %u", decide->guest)
		: mws_refuse(fault, MWS_ERROR_SESSION, "no guest is waiting");
}

bool guests_invite(struct guests *guests, const struct grant *grant, uint32_t lifetime_s,
		   struct mws_invitation_text *text, struct mws_fault *fault)
{
	if (guests->policy == MWS_GUESTS_NO)
		return mws_refuse(fault, MWS_ERROR_POLICY,
				  "this host admits no guests; its administrator can set Guests in "
				  "mwsd.conf");
	if (grant->control && guests->policy != MWS_GUESTS_YES)
		return mws_refuse(fault, MWS_ERROR_POLICY, GUEST_NO_CONTROL);
	struct mws_error error;
	const struct invitation *made =
		invitations_add(&guests->invitations, grant, lifetime_s, &error);
	if (!made)
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "%s", error.text);
	struct mws_invitation invitation = guests->form;
	memcpy(invitation.pass.secret, made->secret, sizeof(made->secret));
	return mws_invitation_format(&invitation, text) ||
		mws_refuse(fault, MWS_ERROR_SESSION, "the session does not know the host's key");
}

static void handle_attach(struct feature *feature, struct peer *terminal,
			  const struct mws_msg_attach *terms)
{
	struct guests *guests = wl_container_of(feature, guests, feature);
	guests_dismiss(guests);
	guests->owner = terminal;
	if (!terms)
		return;
	guests->owner_capabilities = terms->capabilities;
	guests->policy = terms->guest_policy;
	guests->form = (struct mws_invitation){
		.pass = { .uid = getuid(), .session_id = terms->session_id },
		.port = terms->port,
	};
	mws_utf8_sanitize(guests->form.host.text, sizeof(guests->form.host.text),
			  terms->host_key.data, terms->host_key.size);
}

static bool takes(const struct mws_msg *msg)
{
	return msg->type == MWS_GUEST_DECIDE ||
		(msg->type == MWS_NOTIFY_EVENT && msg->notify_event.id > NOTICE_FIRST_ID);
}

static bool handle_owner_message(struct feature *feature, const struct mws_msg *msg,
				 struct mws_fault *fault)
{
	struct guests *guests = wl_container_of(feature, guests, feature);
	if (msg->type == MWS_GUEST_DECIDE)
		return guests_decide(guests, &msg->guest_decide, fault);
	const struct mws_msg_notify_event *event = &msg->notify_event;
	struct mws_msg_guest_decide decide = {
		.guest = event->id - NOTICE_FIRST_ID,
		.decision = event->button == BUTTON_ADMIT ? MWS_DECIDE_ADMIT : MWS_DECIDE_REFUSE,
	};
	return event->kind != MWS_NOTIFY_BUTTON || guests_decide(guests, &decide, fault);
}

bool guests_init(struct guests *guests, struct wl_display *display, struct seats *seats,
		 struct sound *sound)
{
	*guests = (struct guests){
		.feature = { handle_attach, takes, handle_owner_message },
		.parlour = { .windows = seats->list->windows,
			     .seats = seats,
			     .sound = sound,
			     .over = handle_over },
	};
	wl_list_init(&guests->list);
	wl_list_init(&guests->calls);
	return signs_init(&guests->parlour.signs, display, seats->list);
}

void guests_finish(struct guests *guests)
{
	calls_end(guests);
	signs_finish(&guests->parlour.signs);
}
