#include "compositor/session/guests/guest.h"

#include "compositor/session/hook.h"
#include "protocol/sharing/allowed.h"
#include "protocol/util/utf8.h"
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* The encoder keeps far below this, unless the link has hung. */
#define MAX_BACKLOG (32 << 20)

static bool sees(const struct guest *guest, const struct window *window)
{
	return guest->state != MWS_GUEST_WAITING &&
		(scope_includes(&guest->grant.scope, window) ||
		 (guest->seat && window == &guest->seat->cursor.window));
}

/* Popups go before their parents, and come after them. */
static void review_windows(struct guest *guest)
{
	struct window *window;
	wl_list_for_each_reverse(window, &guest->parlour->windows->list, link)
		if (!sees(guest, window))
			mirrors_show(&guest->mirrors, window, false);
	wl_list_for_each(window, &guest->parlour->windows->list, link)
		mirrors_show(&guest->mirrors, window, sees(guest, window));
}

static void handle_window_add(struct wl_listener *listener, void *data)
{
	struct guest *guest = wl_container_of(listener, guest, window_add);
	mirrors_show(&guest->mirrors, data, sees(guest, data));
}

/* It may have become a dialog of a shared window, or stopped being one. */
static void handle_window_describe(struct wl_listener *listener, void *data)
{
	struct guest *guest = wl_container_of(listener, guest, window_describe);
	if (guest->grant.scope.dialogs)
		review_windows(guest);
}

static void handle_window_remove(struct wl_listener *listener, void *data)
{
	struct guest *guest = wl_container_of(listener, guest, window_remove);
	/* From the loop, since a program is in the middle of closing it. */
	if (scope_is_spent(&guest->grant.scope, guest->parlour->windows))
		wl_event_source_timer_update(guest->timer, 1);
	else
		handle_window_describe(&guest->window_describe, NULL);
}

static int handle_timer(void *data)
{
	struct guest *guest = data;
	struct parlour *parlour = guest->parlour;
	if (scope_is_spent(&guest->grant.scope, parlour->windows))
		parlour->over(parlour, guest, MWS_GUEST_WINDOWS_CLOSED);
	else if (guest->state == MWS_GUEST_WAITING)
		parlour->over(parlour, guest, MWS_GUEST_UNANSWERED);
	return 0;
}

void guest_put_wish_in_words(const struct guest *guest, char words[GUEST_WISH_SIZE])
{
	const struct grant *grant = &guest->grant;
	char windows[SCOPE_WORDS_SIZE];
	scope_put_in_words(&grant->scope, guest->parlour->windows, windows);
	snprintf(words, GUEST_WISH_SIZE, "to %s%s %s", grant->sound ? "hear and " : "",
		 grant->control ? "control" : "watch", windows);
}

static void post_sign(struct guest *guest)
{
	char caption[SIGN_CAPTION_SIZE], advice[2 * GUEST_WISH_SIZE];
	if (guest->state != MWS_GUEST_WAITING) {
		snprintf(caption, sizeof(caption), "%s %s", guest->name,
			 guest->seat ? "has control" : "is watching");
		sign_set(&guest->sign, &guest->grant.scope, guest->seat, caption,
			 guest->seat ? "Ctrl+Alt+Shift+C takes it back"
				     : "Ctrl+Alt+Shift+X stops sharing");
		return;
	}
	char wish[GUEST_WISH_SIZE];
	guest_put_wish_in_words(guest, wish);
	/* The address first: the name is the guest's own choice, and could push it out of sight. */
	snprintf(caption, sizeof(caption), "From %s, %s asks to join", guest->address, guest->name);
	snprintf(advice, sizeof(advice), "%s\nCtrl+Alt+Shift+Y admits, Ctrl+Alt+Shift+N refuses",
		 wish);
	sign_set(&guest->sign, NULL, NULL, caption, advice);
}

static void tell(struct guest *guest, enum MwsGuestState state)
{
	guest->state = state;
	peer_send(guest->terminal,
		  &(struct mws_msg){ .type = MWS_GUEST_STATE, .guest_state = { state } });
}

static void give_up_seat(struct guest *guest)
{
	if (!guest->seat)
		return;
	seat_release(guest->seat);
	cursor_reset(&guest->seat->cursor);
	guest->seat = NULL;
	guest->entered_id = 0;
	windows_forget_terminal(guest->parlour->windows, guest->terminal);
	peer_send(guest->terminal,
		  &(struct mws_msg){
			  .type = MWS_CURSOR,
			  .cursor = { .seat_id = guest->seat_id,
				      .shape = WP_CURSOR_SHAPE_DEVICE_V1_SHAPE_DEFAULT } });
}

static bool take_seat(struct guest *guest, struct mws_fault *fault)
{
	if (!guest->may_control)
		return mws_refuse(fault, MWS_ERROR_POLICY, GUEST_NO_CONTROL);
	struct mws_error error;
	guest->seat = seats_hold_further(guest->parlour->seats, guest->terminal, guest->seat_id,
					 guest->capabilities, &error);
	return guest->seat || mws_refuse(fault, MWS_ERROR_RESOURCE, "%s", error.text);
}

bool guest_admit(struct guest *guest, bool controls, struct mws_fault *fault)
{
	enum MwsGuestState state = controls ? MWS_GUEST_CONTROLLING : MWS_GUEST_VIEWING;
	if (state == guest->state)
		return true;
	if (!controls)
		give_up_seat(guest);
	else if (!take_seat(guest, fault))
		return false;
	if (guest->state == MWS_GUEST_WAITING && guest->grant.sound)
		earpiece_start(&guest->earpiece, guest->parlour->sound, guest->terminal,
			       guest->capabilities);
	tell(guest, state);
	post_sign(guest);
	mirrors_set_control(&guest->mirrors, controls);
	review_windows(guest);
	mws_log(MWS_LOG_INFO, "guest %u, from %s: %s", guest->number, guest->address,
		guest->sign.caption);
	return true;
}

static void handle_closed(void *data)
{
	struct guest *guest = data;
	guest->parlour->over(guest->parlour, guest, MWS_GUEST_LEFT);
}

static void keep(char *buffer, size_t capacity, struct mws_bytes text)
{
	mws_utf8_sanitize(buffer, capacity, text.data, text.size);
}

struct guest *guest_create(struct parlour *parlour, const struct mws_msg_guest_knock *terms,
			   const struct grant *grant, int64_t patience_us, int fd)
{
	static const struct peer_listener listener = { guest_handle, handle_closed };
	struct windows *windows = parlour->windows;
	struct guest *guest = calloc(1, sizeof(*guest));
	if (!guest) {
		close(fd);
		return NULL;
	}
	guest->terminal = peer_create(windows->loop, fd, MAX_BACKLOG, &listener, guest);
	if (!guest->terminal) {
		free(guest);
		return NULL;
	}
	peer_set_filter(guest->terminal, mws_guest_may_receive);
	guest->parlour = parlour;
	guest->seat_id = terms->seat_id;
	guest->capabilities = terms->capabilities | MWS_CAP_GUEST;
	guest->may_control = terms->policy == MWS_GUESTS_YES;
	guest->grant = *grant;
	guest->grant.control &= guest->may_control;
	keep(guest->name, sizeof(guest->name), terms->name);
	keep(guest->address, sizeof(guest->address), terms->address);
	keep(guest->device, sizeof(guest->device), terms->device);
	hook(&windows->events.add, &guest->window_add, handle_window_add);
	hook(&windows->events.describe, &guest->window_describe, handle_window_describe);
	hook(&windows->events.remove, &guest->window_remove, handle_window_remove);
	sign_init(&guest->sign, &parlour->signs);
	guest->timer = wl_event_loop_add_timer(windows->loop, handle_timer, guest);
	if (!mirrors_init(&guest->mirrors, windows->loop, guest->terminal, &guest->sign, terms) ||
	    !guest->timer) {
		guest_destroy(guest, MWS_GUEST_UNANSWERED);
		return NULL;
	}
	timer_set(guest->timer, patience_us, 0);
	tell(guest, MWS_GUEST_WAITING);
	post_sign(guest);
	return guest;
}

void guest_destroy(struct guest *guest, enum MwsGuestState why)
{
	unhook(&guest->window_add);
	unhook(&guest->window_describe);
	unhook(&guest->window_remove);
	source_clear(&guest->timer);
	earpiece_finish(&guest->earpiece);
	give_up_seat(guest);
	mirrors_finish(&guest->mirrors);
	sign_finish(&guest->sign);
	tell(guest, why);
	peer_destroy(guest->terminal);
	free(guest);
}
