#include "client/portal/console.h"

#include "client/mwsc/connection.h"
#include "client/portal/turn.h"
#include "protocol/util/utf8.h"
#include <string.h>

struct search {
	struct connection *connection;
	char command[sizeof((struct mws_session_entry){ 0 }.command)];
	uint32_t session_id;
	bool done, answered;
	struct mws_error *error;
};

static void handle_attached(void *data, uint32_t session_id, uint32_t seat_id,
			    enum connection_arrival arrival)
{
	struct search *search = data;
	size_t count;
	const struct mws_session_entry *offer =
		mws_client_get_offer(connection_get_client(search->connection), &count);
	for (size_t i = 0; i < count && !search->session_id; i++)
		if (strcmp(offer[i].command, search->command) == 0)
			search->session_id = offer[i].id;
	search->done = search->answered = true;
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	return mws_msg_unsupported(msg, fault);
}

static void handle_health(void *data, enum connection_health health)
{
}

static void handle_ended(void *data, const struct mws_error *why)
{
	struct search *search = data;
	search->done = true;
	*search->error = *why;
}

static const struct connection_listener listener = { handle_attached, handle_message, handle_health,
						     handle_ended };

/* The user's newest session of this desktop, wherever it is; 0 if there is none. */
static bool find_session(const struct plan *plan, uint32_t *id, struct mws_error *error)
{
	struct mws_identity device;
	if (!mws_identity_init(&device, "device.pem", error))
		return false;
	struct options options = plan->options;
	options.target.capabilities &= ~MWS_CAP_GREETER;
	struct search search = { .error = error };
	mws_utf8_sanitize(search.command, sizeof(search.command), plan->command,
			  strlen(plan->command));
	search.connection = connection_create(&options, &device, &listener, &search, error);
	while (search.connection && !search.done) {
		struct pollfd fds[CONNECTION_FD_COUNT];
		int64_t deadline_us = connection_prepare(search.connection, fds);
		mws_poll_until(fds, CONNECTION_FD_COUNT, search.done ? 0 : deadline_us);
		connection_dispatch(search.connection, fds);
	}
	connection_destroy(search.connection);
	mws_identity_finish(&device);
	*id = search.session_id;
	return search.answered;
}

bool console_run(const struct plan *plan, struct screen *screen)
{
	screen_show(screen, &(struct page){ .title = "Opening your session", .escape = "Leave" });
	uint32_t session_id = 0;
	struct mws_error error;
	if (!plan->command || find_session(plan, &session_id, &error)) {
		g_auto(GStrv) argv = plan_open_console(plan, session_id);
		if (turn_run(argv, TURN_LOG_OUTPUT, screen, &error) == TURN_OVER)
			return true;
	}
	screen_tell(screen, "Your session did not open", &error);
	return false;
}
