#include "compositor/session/guests/calls.h"

#include "protocol/util/utf8.h"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MAX_CALLS 32
/* Enough for a list of all the windows that there can be. */
#define MAX_BACKLOG (1 << 20)

struct call {
	struct wl_list link;
	struct guests *guests;
	struct peer *peer;
	bool lists_windows;
};

static void list_window(struct call *call, const struct window *window, bool active)
{
	char app_id[256], title[256];
	mws_utf8_sanitize(app_id, sizeof(app_id), window->app_id, strlen(window->app_id));
	mws_utf8_sanitize(title, sizeof(title), window->title, strlen(window->title));
	peer_send(call->peer,
		  &(struct mws_msg){ .type = MWS_SHARE_WINDOW,
				     .share_window = { window->id, active, mws_text(app_id),
						       mws_text(title) } });
}

static void list_guest(struct call *call, const struct guest *guest)
{
	char shown[SCOPE_WORDS_SIZE];
	scope_put_in_words(&guest->grant.scope, guest->parlour->windows, shown);
	peer_send(call->peer,
		  &(struct mws_msg){ .type = MWS_SHARE_GUEST,
				     .share_guest = { .guest = guest->number,
						      .state = guest->state,
						      .invited_to_control = guest->grant.control,
						      .sound = guest->grant.sound,
						      .name = mws_text(guest->name),
						      .address = mws_text(guest->address),
						      .device = mws_text(guest->device),
						      .shown = mws_text(shown) } });
}

static void list(struct call *call)
{
	const struct guests *guests = call->guests;
	const struct windows *windows = guests->parlour.windows;
	const struct window *window,
		*used = windows_find(windows, guests->parlour.seats->list->used_id);
	wl_list_for_each(window, &windows->list, link)
		if (call->lists_windows && window->kind == MWS_WINDOW_TOPLEVEL)
			list_window(call, window, used && window == window_get_root(used));
	const struct guest *guest;
	wl_list_for_each(guest, &guests->list, link)
		if (!call->lists_windows)
			list_guest(call, guest);
	peer_send(call->peer,
		  &(struct mws_msg){ .type = MWS_SHARE_LISTED,
				     .share_listed = { invitations_count(&guests->invitations) } });
}

static bool invite(struct call *call, const struct mws_msg_share_invite *invite,
		   struct mws_fault *fault)
{
	const struct windows *windows = call->guests->parlour.windows;
	struct grant grant = { .scope.dialogs = invite->dialogs,
			       .control = invite->control,
			       .sound = invite->sound };
	for (struct mws_reader ids = { .rest = invite->windows }; ids.rest.size;) {
		uint32_t id = mws_read_uint(&ids, 4);
		const struct window *window = windows_find(windows, id);
		if (!window || window->kind != MWS_WINDOW_TOPLEVEL)
			return mws_refuse(fault, MWS_ERROR_SESSION, "there is no window %u", id);
		grant.scope.ids[grant.scope.count++] = id;
	}
	struct mws_invitation_text text;
	if (!guests_invite(call->guests, &grant, invite->lifetime_s, &text, fault))
		return false;
	char shown[SCOPE_WORDS_SIZE];
	scope_put_in_words(&grant.scope, windows, shown);
	peer_send(
		call->peer,
		&(struct mws_msg){ .type = MWS_SHARE_INVITATION,
				   .share_invitation = { mws_text(text.text), mws_text(shown) } });
	return true;
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct call *call = data;
	if (msg->type == MWS_SHARE_INVITE)
		return invite(call, &msg->share_invite, fault);
	if (msg->type != MWS_GUEST_DECIDE)
		return mws_msg_unsupported(msg, fault);
	if (!guests_decide(call->guests, &msg->guest_decide, fault))
		return false;
	list(call);
	return true;
}

static void hang_up(void *data)
{
	struct call *call = data;
	peer_destroy(call->peer);
	wl_list_remove(&call->link);
	free(call);
}

static void answer(struct guests *guests, const struct mws_msg_share_call *terms, int fd)
{
	static const struct peer_listener listener = { handle_message, hang_up };
	struct call *call =
		wl_list_length(&guests->calls) < MAX_CALLS ? malloc(sizeof(*call)) : NULL;
	if (!call) {
		close(fd);
		return;
	}
	*call = (struct call){
		.guests = guests,
		.peer = peer_create(guests->parlour.windows->loop, fd, MAX_BACKLOG, &listener,
				    call),
		.lists_windows = terms->lists_windows,
	};
	wl_list_insert(&guests->calls, &call->link);
	if (call->peer)
		list(call);
	else
		hang_up(call);
}

bool calls_are_for_guests(uint16_t type)
{
	return type == MWS_GUEST_KNOCK || type == MWS_SHARE_CALL;
}

void calls_take(struct guests *guests, const struct mws_msg *msg, int fd)
{
	if (fd >= 0 && msg->type == MWS_GUEST_KNOCK)
		guests_knock(guests, &msg->guest_knock, fd);
	else if (fd >= 0)
		answer(guests, &msg->share_call, fd);
}

void calls_end(struct guests *guests)
{
	struct call *call, *next;
	wl_list_for_each_safe(call, next, &guests->calls, link)
		hang_up(call);
}
