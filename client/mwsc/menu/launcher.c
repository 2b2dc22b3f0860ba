#include "client/mwsc/menu/launcher.h"

#include "client/mwsc/menu/meeting.h"
#include "protocol/desk/dbus.h"
#include "protocol/desk/text.h"
#include "protocol/wire/channel.h"
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

/* After this, a window that turns up is a surprise, not an answer to the user's click. */
#define PATIENCE_US (15 * MWS_SECOND)
#define NOTIFY_TIMEOUT_US (2 * MWS_SECOND)

/* Zeroed, it is a free place. */
struct launch {
	struct mws_channel *caller; /* null for our own */
	struct mws_app_id id;
	uint32_t exec_id; /* 0 until the caller has named its program */
	int64_t asked_us;
};

struct launcher {
	const char *host;
	void (*send)(void *data, const struct mws_msg *msg);
	void *data;
	struct meeting meeting;
	struct launch launches[LAUNCHER_MAX_WAITING];
	uint32_t last_exec_id;
	bool attached, waiting, own_started;
};

/* Nobody reads the standard error of a program that was started from a menu. */
static void notify(const char *host, const char *text)
{
	sd_bus *bus = NULL;
	if (isatty(STDERR_FILENO) || sd_bus_open_user(&bus) < 0)
		return;
	char body[sizeof(struct mws_error) * MWS_MARKUP_GROWTH], summary[256];
	mws_text_clean(summary, sizeof(summary), mws_text(host), MWS_TEXT_LINE);
	mws_text_clean(body, sizeof(body), mws_text(text), MWS_TEXT_MARKUP);
	sd_bus_set_method_call_timeout(bus, NOTIFY_TIMEOUT_US);
	sd_bus_call_method(bus, NOTIFICATIONS, NOTIFICATIONS_PATH, NOTIFICATIONS, "Notify", NULL,
			   NULL, "susssasa{sv}i", "mwsc", 0, "dialog-error", summary, body, 0, 0,
			   -1);
	sd_bus_close_unref(bus);
}

static void request(struct launcher *launcher, const struct launch *launch)
{
	if (launcher->attached && launch->exec_id)
		launcher->send(launcher->data,
			       &(struct mws_msg){ .type = MWS_APP_START,
						  .app_start = { launch->exec_id,
								 mws_text(launch->id.text) } });
}

static void begin(struct launcher *launcher, struct launch *launch)
{
	launch->exec_id = ++launcher->last_exec_id;
	launch->asked_us = mws_now_us();
	request(launcher, launch);
}

static void forget(struct launch *launch)
{
	mws_channel_destroy(launch->caller);
	*launch = (struct launch){ 0 };
}

/* why is null if the program has started. */
static void conclude(struct launcher *launcher, struct launch *launch, const char *why)
{
	struct mws_error error = { "" };
	if (why)
		mws_fail(&error, "cannot start %s on %s: %s", launch->id.text, launcher->host, why);
	char text[sizeof(error.text)];
	mws_text_clean(text, sizeof(text), mws_text(error.text), MWS_TEXT_LINE);
	if (launch->caller) {
		mws_channel_send(
			launch->caller,
			&(struct mws_msg){
				.type = MWS_EXEC_RESULT,
				.exec_result = { .status = why ? MWS_EXEC_FAILED : MWS_EXEC_STARTED,
						 .diagnostic = mws_text(text) } });
		mws_channel_flush(launch->caller);
	} else if (why) {
		mws_log(MWS_LOG_ERROR, "%s", text);
		notify(launcher->host, text);
	} else {
		launcher->own_started = true;
	}
	forget(launch);
}

void launcher_attach(struct launcher *launcher)
{
	launcher->attached = true;
	for (size_t i = 0; i < LAUNCHER_MAX_WAITING; i++)
		request(launcher, &launcher->launches[i]);
}

void launcher_set_waiting(struct launcher *launcher, bool waiting)
{
	launcher->waiting = waiting;
}

void launcher_handle(struct launcher *launcher, const struct mws_msg_exec_result *result)
{
	struct mws_error why;
	mws_fail(&why, "%.*s", MWS_TEXT_ARGS(result->diagnostic));
	for (size_t i = 0; i < LAUNCHER_MAX_WAITING; i++)
		if (result->exec_id && launcher->launches[i].exec_id == result->exec_id)
			conclude(launcher, &launcher->launches[i],
				 result->status == MWS_EXEC_FAILED ? why.text : NULL);
}

static struct launch *find_place(struct launcher *launcher)
{
	for (size_t i = 0; i < LAUNCHER_MAX_WAITING; i++)
		if (!launcher->launches[i].caller && !launcher->launches[i].exec_id)
			return &launcher->launches[i];
	return NULL;
}

int64_t launcher_prepare(struct launcher *launcher, struct pollfd fds[LAUNCHER_FD_COUNT])
{
	int64_t deadline_us = MWS_NEVER;
	for (size_t i = 0; i < LAUNCHER_MAX_WAITING; i++) {
		struct launch *launch = &launcher->launches[i];
		bool is_held_up = launcher->waiting && launch->exec_id;
		if (is_held_up && mws_now_us() >= launch->asked_us + PATIENCE_US)
			conclude(launcher, launch, "it does not answer");
		else if (is_held_up)
			deadline_us = MWS_MIN(deadline_us, launch->asked_us + PATIENCE_US);
		fds[1 + i] =
			(struct pollfd){ launch->caller ? mws_channel_get_fd(launch->caller) : -1,
					 POLLIN, 0 };
	}
	fds[0] = (struct pollfd){ find_place(launcher) ? launcher->meeting.listener : -1, POLLIN,
				  0 };
	return deadline_us;
}

static void hear(struct launcher *launcher, struct launch *launch)
{
	struct mws_frame frame;
	struct mws_msg msg;
	struct mws_fault fault;
	bool open = mws_channel_read(launch->caller);
	if (open && !mws_channel_next(launch->caller, &frame))
		return;
	if (open && !launch->exec_id && mws_msg_unpack(frame, &msg, &fault) &&
	    msg.type == MWS_APP_START && mws_app_id_parse(&launch->id, msg.app_start.id))
		begin(launcher, launch);
	else
		forget(launch);
}

/* Only the user can reach the socket. */
void launcher_dispatch(struct launcher *launcher, const struct pollfd fds[LAUNCHER_FD_COUNT])
{
	for (size_t i = 0; i < LAUNCHER_MAX_WAITING; i++)
		if (fds[1 + i].revents && launcher->launches[i].caller)
			hear(launcher, &launcher->launches[i]);
	struct launch *place = fds[0].revents ? find_place(launcher) : NULL;
	int fd = place ? accept4(fds[0].fd, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK) : -1;
	if (fd >= 0)
		place->caller = mws_channel_create(fd, MWS_MAX_MESSAGE_SIZE);
}

struct launcher *launcher_create(const struct options *options, int signal_fd,
				 void (*send)(void *data, const struct mws_msg *msg), void *data,
				 struct mws_error *failure)
{
	struct launcher *launcher = malloc(sizeof(*launcher));
	if (!launcher) {
		mws_fail(failure, "out of memory");
		return NULL;
	}
	/* None is the main command, which a terminal that resumes the session would take up. */
	*launcher = (struct launcher){ .host = options->menu.host,
				       .send = send,
				       .data = data,
				       .launches[0].id = options->menu.app,
				       .last_exec_id = MWS_EXEC_MAIN_ID };
	struct mws_error why;
	enum meeting_outcome outcome = meeting_join(&launcher->meeting, options, signal_fd, &why);
	if (outcome == MEETING_LEAD) {
		begin(launcher, &launcher->launches[0]);
		return launcher;
	}
	if (outcome == MEETING_FAILED) {
		*failure = why;
		notify(launcher->host, why.text);
	}
	free(launcher);
	return NULL;
}

bool launcher_destroy(struct launcher *launcher, const struct mws_error *failure)
{
	if (!launcher)
		return true;
	meeting_leave(&launcher->meeting);
	/* A login that has failed is not tried again by each who waited for it. Others try afresh.
	 */
	for (size_t i = 0; i < LAUNCHER_MAX_WAITING; i++) {
		struct launch *launch = &launcher->launches[i];
		if (launch->caller && launch->exec_id && *failure->text && !launcher->attached)
			conclude(launcher, launch, failure->text);
		else if (!launch->caller && launch->exec_id && !*failure->text)
			conclude(launcher, launch, "the session was gone first");
		forget(launch);
	}
	if (*failure->text)
		notify(launcher->host, failure->text);
	bool started = launcher->own_started;
	free(launcher);
	return started;
}
