#include "client/mwsc/guest.h"

#include "client/mwsc/command.h"
#include "client/mwsc/connection.h"
#include "client/mwsc/display/display.h"
#include "client/mwsc/sound/sound.h"
#include "protocol/sharing/allowed.h"
#include <stdlib.h>
#include <sys/signalfd.h>
#include <unistd.h>

enum {
	AT_SIGNAL,
	AT_SOUND,
	AT_DISPLAY,
	AT_CONNECTION = AT_DISPLAY + DISPLAY_FD_COUNT,
	FD_COUNT = AT_CONNECTION + CONNECTION_FD_COUNT,
};

struct guest {
	const struct options *options;
	struct connection *connection;
	struct display *display;
	struct sound *sound;
	enum MwsGuestState state;
	bool over;
	struct mws_error *failure;
};

/* error is null if all went well. Only the first call counts. */
static void finish(struct guest *guest, const struct mws_error *error)
{
	if (!guest->over && error)
		*guest->failure = *error;
	guest->over = true;
}

/* What a viewer types or points at stays on this machine. */
static void send_message(void *data, const struct mws_msg *msg)
{
	struct guest *guest = data;
	if (guest->connection && mws_guest_may_send(msg->type) &&
	    (guest->state == MWS_GUEST_CONTROLLING || !mws_guest_is_input(msg->type)))
		connection_send(guest->connection, msg);
}

static void handle_display_done(void *data, const struct mws_error *error)
{
	finish(data, error);
}

static void handle_detach_wish(void *data)
{
	finish(data, NULL);
}

static void handle_attached(void *data, uint32_t session_id, uint32_t seat_id,
			    enum connection_arrival arrival)
{
	struct guest *guest = data;
	const struct mws_client *client = connection_get_client(guest->connection);
	/* An invitation works once, so there is no coming back. */
	connection_let_go(guest->connection);
	display_attach(guest->display, seat_id, mws_client_get_capabilities(client), false);
	sound_attach(guest->sound, client);
	int quality = guest->options->values.quality;
	if (quality)
		send_message(guest,
			     &(struct mws_msg){ .type = MWS_VIDEO_QUALITY,
						.video_quality = { quality } });
}

static const char *put_in_words(enum MwsGuestState state, bool was_in)
{
	switch (state) {
	case MWS_GUEST_WAITING:
		return "waiting for the owner to let you in";
	case MWS_GUEST_VIEWING:
		return was_in ? "the owner has taken control back" : "you are watching";
	case MWS_GUEST_CONTROLLING:
		return "you have control";
	case MWS_GUEST_REMOVED:
		return was_in ? "the owner has removed you" : "the owner has refused you";
	case MWS_GUEST_UNANSWERED:
		return "the owner did not answer in time; ask for a new invitation";
	case MWS_GUEST_OWNER_LEFT:
		return was_in ? "the owner has left" : "the owner is not in the session";
	case MWS_GUEST_WINDOWS_CLOSED:
		return "the shared windows have closed";
	case MWS_GUEST_NO_ROOM:
		return "the session has all the guests that it can take; try again later";
	default:
		return "you have left";
	}
}

static void handle_state(struct guest *guest, enum MwsGuestState state)
{
	bool was_in = guest->state != MWS_GUEST_WAITING;
	struct mws_error words;
	mws_fail(&words, "%s", put_in_words(state, was_in));
	bool is_last = state > MWS_GUEST_CONTROLLING;
	if (is_last && (!was_in || state == MWS_GUEST_REMOVED || guest->options->screenshot)) {
		finish(guest, &words);
		return;
	}
	guest->state = state;
	/* The seat is new, and knows neither the keymap nor the focus. */
	if (state == MWS_GUEST_CONTROLLING)
		display_announce(guest->display);
	if (mws_log_has_room())
		mws_log(MWS_LOG_INFO, "%s", words.text);
	guest->over |= is_last;
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct guest *guest = data;
	if (guest->over)
		return true;
	if (!mws_guest_may_receive(msg->type))
		return mws_msg_unsupported(msg, fault);
	if (msg->type == MWS_GUEST_STATE)
		handle_state(guest, msg->guest_state.state);
	else if (msg->type == MWS_ERROR)
		mws_log(MWS_LOG_DEBUG, "the session refused %s: %.*s",
			mws_msg_name(msg->error.offending_type),
			MWS_TEXT_ARGS(msg->error.description));
	else if (msg->stream == MWS_STREAM_AUDIO)
		return mws_sound_handle(sound_get_wire(guest->sound), msg, mws_now_us(), fault);
	else
		return display_handle(guest->display, msg, fault);
	return true;
}

static void handle_health(void *data, enum connection_health health)
{
}

static void handle_ended(void *data, const struct mws_error *why)
{
	finish(data, why);
}

static void turn(struct guest *guest, int signal_fd)
{
	struct pollfd fds[FD_COUNT] = { [AT_SIGNAL] = { .fd = signal_fd, .events = POLLIN },
					[AT_SOUND] = { .fd = -1, .events = POLLIN } };
	int64_t display_us = display_prepare(guest->display, &fds[AT_DISPLAY]);
	int64_t sound_us = sound_prepare(guest->sound, connection_get_client(guest->connection),
					 &fds[AT_SOUND]);
	/* After those, since this sends what they have queued. */
	int64_t link_us = connection_prepare(guest->connection, &fds[AT_CONNECTION]);
	mws_poll_until(fds, FD_COUNT,
		       guest->over ? 0 : MWS_MIN(MWS_MIN(display_us, sound_us), link_us));
	sound_dispatch(guest->sound, &fds[AT_SOUND]);
	display_dispatch(guest->display, &fds[AT_DISPLAY]);
	connection_dispatch(guest->connection, &fds[AT_CONNECTION]);
	if (fds[AT_SIGNAL].revents) {
		struct signalfd_siginfo info;
		guest->over |= read(signal_fd, &info, sizeof(info)) > 0;
	}
}

int guest_run(const struct options *options, const struct mws_identity *device, int signal_fd,
	      struct mws_error *failure)
{
	static const struct display_listener display_listener = { send_message, handle_display_done,
								  handle_detach_wish };
	static const struct connection_listener connection_listener = {
		handle_attached, handle_message, handle_health, handle_ended
	};
	struct guest guest = { .options = options, .failure = failure };
	/* First, lest an invitation be spent with nowhere to show anything. */
	guest.display = options->screenshot
		? display_create_screenshot(options->screenshot, &display_listener, &guest, failure)
		: display_create(&display_listener, &guest, failure);
	if (!guest.display)
		return COMMAND_STATUS_FAILED;
	mws_fail(failure, "out of memory");
	guest.sound = sound_create(options, send_message, &guest);
	if (guest.sound)
		guest.connection =
			connection_create(options, device, &connection_listener, &guest, failure);
	if (guest.connection)
		*failure->text = '\0';
	while (guest.connection && !guest.over)
		turn(&guest, signal_fd);
	sound_destroy(guest.sound);
	display_destroy(guest.display);
	connection_destroy(guest.connection);
	return *failure->text ? COMMAND_STATUS_FAILED : EXIT_SUCCESS;
}
