#include "client/mwsc/errand.h"

#include "client/mwsc/command.h"
#include "client/mwsc/connection.h"
#include "client/mwsc/menu/menu.h"
#include "protocol/util/options.h"
#include "protocol/wire/session_table.h"
#include <stdlib.h>

struct errand {
	const struct options *options;
	struct connection *connection;
	struct mws_error *failure;
	struct catalogue catalogue;
	bool done;
};

static bool wants_apps(const struct options *options)
{
	return options->errand == OPTIONS_APPS || options->errand == OPTIONS_INSTALL_APPS;
}

bool errand_is_asked(const struct options *options)
{
	return options->errand == OPTIONS_LIST || options->errand == OPTIONS_END ||
		wants_apps(options);
}

static void ask_for_apps(struct errand *errand)
{
	struct mws_msg request = menu_make_request(errand->options);
	errand->done = !menu_check_host(
		errand->options,
		mws_client_get_capabilities(connection_get_client(errand->connection)),
		errand->failure);
	if (!errand->done)
		connection_send(errand->connection, &request);
}

static bool take_apps(struct errand *errand, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (!catalogue_handle(&errand->catalogue, msg, fault))
		return false;
	errand->done |= msg->type == MWS_APPS_END;
	if (msg->type == MWS_APPS_END && msg->apps_end.failure.size)
		mws_fail(errand->failure, "%s cannot list its programs: %.*s",
			 errand->options->target.host, MWS_TEXT_ARGS(msg->apps_end.failure));
	return true;
}

static void list(struct errand *errand)
{
	size_t count;
	const struct mws_session_entry *offer =
		mws_client_get_offer(connection_get_client(errand->connection), &count);
	struct mws_session_table table = { .out = stdout, .json = errand->options->json };
	for (size_t i = 0; i < count; i++)
		mws_session_table_add(&table, &offer[i], NULL);
	mws_session_table_finish(&table);
	mws_flush_stdout(errand->failure);
	errand->done = true;
}

static void handle_attached(void *data, uint32_t session_id, uint32_t seat_id,
			    enum connection_arrival arrival)
{
	struct errand *errand = data;
	const struct options *options = errand->options;
	connection_let_go(errand->connection);
	if (options->errand == OPTIONS_LIST) {
		list(errand);
	} else if (wants_apps(options)) {
		ask_for_apps(errand);
	} else if (options->session_id == session_id) {
		/* It did not exist until this login. */
		mws_fail(errand->failure, "%s says: there is no session %u", options->target.host,
			 session_id);
		errand->done = true;
	} else {
		connection_send(errand->connection,
				&(struct mws_msg){ .type = MWS_SESSION_END,
						   .session_end = { options->session_id } });
	}
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct errand *errand = data;
	if (wants_apps(errand->options) &&
	    (msg->type == MWS_APP_ENTRY || msg->type == MWS_APP_ICON || msg->type == MWS_APPS_END))
		return take_apps(errand, msg, fault);
	if (msg->type == MWS_ERROR)
		mws_fail(errand->failure, "%s says: %.*s", errand->options->target.host,
			 MWS_TEXT_ARGS(msg->error.description));
	else if (msg->type != MWS_SESSION_ENDED)
		return mws_msg_unsupported(msg, fault);
	errand->done = true;
	return true;
}

static void handle_health(void *data, enum connection_health health)
{
}

static void handle_ended(void *data, const struct mws_error *why)
{
	struct errand *errand = data;
	if (!errand->done)
		*errand->failure = *why;
	errand->done = true;
}

static const struct connection_listener listener = { handle_attached, handle_message, handle_health,
						     handle_ended };

int errand_run(const struct options *options, const struct mws_identity *device, int signal_fd,
	       struct mws_error *failure)
{
	struct errand errand = { .options = options, .failure = failure };
	*failure->text = '\0';
	errand.connection = connection_create(options, device, &listener, &errand, failure);
	while (errand.connection && !errand.done) {
		struct pollfd fds[1 + CONNECTION_FD_COUNT] = { { signal_fd, POLLIN, 0 } };
		int64_t deadline_us = connection_prepare(errand.connection, &fds[1]);
		mws_poll_until(fds, MWS_LENGTH(fds), errand.done ? 0 : deadline_us);
		connection_dispatch(errand.connection, &fds[1]);
		/* Left unread, it takes its usual course once the caller unblocks it. */
		if (fds[0].revents)
			handle_ended(&errand, &(struct mws_error){ "stopped by a signal" });
	}
	connection_destroy(errand.connection);
	if (wants_apps(options) && !*failure->text) {
		if (!errand.catalogue.whole)
			mws_fail(failure, "the session ended before its programs were listed");
		else if (options->errand == OPTIONS_APPS)
			menu_list(options, &errand.catalogue, failure);
		else
			menu_install(options, &errand.catalogue, failure);
	}
	catalogue_finish(&errand.catalogue);
	return *failure->text ? COMMAND_STATUS_FAILED : EXIT_SUCCESS;
}
