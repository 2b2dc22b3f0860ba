/*
 * mws-desk: stands on the session's bus for the desktop that programs expect around them, and
 * passes what they ask of it to the terminal. mws-session starts it with the bus.
 */
#include "compositor/desk/names.h"
#include "compositor/desk/notifications.h"
#include "compositor/desk/settings.h"
#include "compositor/desk/tray.h"
#include "protocol/desk/link.h"
#include "protocol/util/process.h"
#include <signal.h>

#define MAX_BACKLOG (4 << 20)
#define LINK_INTERVAL_US (2 * MWS_SECOND)
#define MAX_LINK_BURST 10

struct desk {
	sd_bus *bus;
	struct wl_event_loop *loop;
	struct peer *session;
	bool over;
	uint32_t capabilities; /* the terminal's; none while detached */
	int64_t links_paid_until_us;
	struct notifications notifications;
	struct settings settings;
	struct tray tray;
};

static int handle_open_link(sd_bus_message *call, void *data, sd_bus_error *failure)
{
	struct desk *desk = data;
	const char *text = "";
	sd_bus_message_read(call, "s", &text);
	uint8_t space[MWS_MAX_LINK_SIZE + 3]; /* so that one that is too long stays so */
	struct mws_writer link = { .data = space, .capacity = sizeof(space) };
	mws_link_encode(text, &link);
	struct mws_error error;
	if (!mws_link_check(mws_written(&link), &error))
		return sd_bus_error_set(failure, SD_BUS_ERROR_INVALID_ARGS, error.text);
	if (!(desk->capabilities & MWS_CAP_LINKS))
		return sd_bus_error_set(failure, SD_BUS_ERROR_NOT_SUPPORTED,
					"no terminal that opens links is attached");
	if (mws_link_is_loopback(text))
		return sd_bus_error_set(failure, SD_BUS_ERROR_NOT_SUPPORTED,
					"the terminal cannot reach that address");
	if (!mws_rate_allows(&desk->links_paid_until_us, LINK_INTERVAL_US, MAX_LINK_BURST,
			     mws_now_us()))
		return sd_bus_error_set(failure, SD_BUS_ERROR_LIMITS_EXCEEDED,
					"too many links at once");
	peer_send(desk->session,
		  &(struct mws_msg){ .type = MWS_OPEN_LINK, .open_link = { mws_written(&link) } });
	/* The caller may exit on our answer, and end the session. */
	mws_channel_flush(peer_get_channel(desk->session));
	return sd_bus_reply_method_return(call, "");
}

static const sd_bus_vtable vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD("OpenLink", "s", "", handle_open_link, 0),
	SD_BUS_VTABLE_END,
};

static void attach(struct desk *desk, uint32_t capabilities)
{
	desk->capabilities = capabilities;
	notifications_attach(&desk->notifications, capabilities & MWS_CAP_DESK);
	tray_move(&desk->tray, TRAY_NOWHERE);
	/* Any other says whether it has a tray. */
	if (capabilities && !(capabilities & MWS_CAP_DESK))
		tray_move(&desk->tray, TRAY_IN_WINDOW);
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct desk *desk = data;
	switch (msg->type) {
	case MWS_DESK_TERMINAL:
		attach(desk, msg->desk_terminal.capabilities);
		return true;
	case MWS_DESK_STATE:
		settings_update(&desk->settings, &msg->desk_state);
		tray_move(&desk->tray,
			  msg->desk_state.has_tray ? TRAY_AT_TERMINAL : TRAY_IN_WINDOW);
		return true;
	case MWS_NOTIFY_EVENT:
		notifications_handle(&desk->notifications, &msg->notify_event);
		return true;
	case MWS_TRAY_EVENT:
		tray_handle(&desk->tray, &msg->tray_event);
		return true;
	default:
		return mws_msg_unsupported(msg, fault);
	}
}

static void handle_closed(void *data)
{
	struct desk *desk = data;
	desk->over = true;
}

static bool start(struct desk *desk, struct mws_error *error)
{
	static const struct peer_listener listener = { handle_message, handle_closed };
	static const char *const names[] = { DESK_NAMES };
	desk->loop = wl_event_loop_create();
	if (desk->loop)
		desk->session =
			peer_create(desk->loop, PROCESS_PARENT_FD, MAX_BACKLOG, &listener, desk);
	if (!desk->session)
		return mws_fail(error, "only mws-session starts this program");
	int result = sd_bus_open_user(&desk->bus);
	if (result >= 0)
		result = sd_bus_add_object_vtable(desk->bus, NULL, DESK_PATH, DESK_NAME, vtable,
						  desk);
	if (result >= 0 &&
	    (!notifications_init(&desk->notifications, desk->bus, desk->session) ||
	     !settings_init(&desk->settings, desk->bus) ||
	     !tray_init(&desk->tray, desk->bus, desk->loop, desk->session)))
		return mws_fail(error, "out of memory");
	/* A panel or a notification daemon that the user starts may take over. */
	for (size_t i = 0; i < MWS_LENGTH(names) && result >= 0; i++)
		result = sd_bus_request_name(desk->bus, names[i],
					     SD_BUS_NAME_ALLOW_REPLACEMENT | SD_BUS_NAME_QUEUE);
	if (result < 0)
		return mws_fail(error, "cannot join the session's bus: %s", strerror(-result));
	tray_report(&desk->tray);
	return true;
}

int main(void)
{
	mws_log_init("mws-desk", MWS_LOG_INFO);
	signal(SIGPIPE, SIG_IGN);
	signal(SIGCHLD, SIG_IGN);
	static struct desk desk;
	struct mws_error error;
	if (!start(&desk, &error)) {
		mws_log(MWS_LOG_ERROR, "%s", error.text);
		return EXIT_FAILURE;
	}
	while (!desk.over) {
		struct pollfd fds[2] = { { .fd = wl_event_loop_get_fd(desk.loop),
					   .events = POLLIN } };
		wl_event_loop_dispatch_idle(desk.loop);
		mws_poll_until(fds, 2, mws_dbus_prepare(desk.bus, &fds[1]));
		wl_event_loop_dispatch(desk.loop, 0);
		desk.over |= !mws_dbus_dispatch(desk.bus, &fds[1]);
	}
	return EXIT_SUCCESS;
}
