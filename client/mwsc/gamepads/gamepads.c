#include "client/mwsc/gamepads/gamepads.h"

#include "protocol/util/process.h"
#include "protocol/wire/channel.h"
#include <errno.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/socket.h>
#include <unistd.h>

#define DEVICE_FOLDER "/dev/input"

enum {
	MAX_BACKLOG = 1 << 20,
};

struct gamepads {
	enum gamepads_policy policy;
	void (*send)(void *data, const struct mws_msg *msg);
	void *data;
	uint32_t seat_id;
	bool allowed, active;

	/* First we wait for a device, and then we talk to the helper. */
	bool began;
	int watch;
	struct mws_channel *helper;
};

/* Desktops let their user open gamepads, but no keyboard or mouse. */
static bool has_device(void)
{
	glob_t nodes;
	if (glob(DEVICE_FOLDER "/event*", GLOB_NOSORT, NULL, &nodes) != 0)
		return false;
	bool found = false;
	for (size_t i = 0; !found && i < nodes.gl_pathc; i++)
		found = access(nodes.gl_pathv[i], R_OK) == 0;
	globfree(&nodes);
	return found;
}

static void tell_helper(struct gamepads *gamepads, bool fresh)
{
	if (gamepads->helper)
		mws_channel_send(
			gamepads->helper,
			&(struct mws_msg){ .type = MWS_GAMEPADS_WANTED,
					   .gamepads_wanted = {
						   .active = gamepads->active,
						   .fresh = fresh,
						   .unused = gamepads->policy == GAMEPADS_YES,
					   } });
}

static bool start_helper(struct gamepads *gamepads, struct mws_error *error)
{
	int ends[2];
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
		return mws_fail(error, "%s", strerror(errno));
	char *path = process_find_helper("mwsc-gamepads", error);
	pid_t pid = -1;
	if (path)
		pid = process_spawn(
			&(struct process_spec){ .program = path,
						.argv = (char *[]){ path, NULL },
						.fds = { -1, -1, STDERR_FILENO, ends[1] },
						.new_session = true },
			error);
	free(path);
	close(ends[1]);
	if (pid < 0) {
		close(ends[0]);
		return false;
	}
	gamepads->helper = mws_channel_create(ends[0], MAX_BACKLOG);
	tell_helper(gamepads, true);
	return gamepads->helper || mws_fail(error, "out of memory");
}

static void stop_watching(struct gamepads *gamepads)
{
	if (gamepads->watch >= 0)
		close(gamepads->watch);
	gamepads->watch = -1;
}

static void look_for_device(struct gamepads *gamepads)
{
	if (!has_device())
		return;
	stop_watching(gamepads);
	struct mws_error error;
	if (!start_helper(gamepads, &error))
		mws_log(MWS_LOG_ERROR, "going on without gamepads: %s", error.text);
}

static void begin(struct gamepads *gamepads)
{
	gamepads->began = true;
	gamepads->watch = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
	if (inotify_add_watch(gamepads->watch, DEVICE_FOLDER, IN_CREATE | IN_ATTRIB) < 0)
		stop_watching(gamepads);
	look_for_device(gamepads);
}

static void lose_helper(struct gamepads *gamepads)
{
	mws_log(MWS_LOG_ERROR, "going on without gamepads: mwsc-gamepads has stopped");
	mws_channel_destroy(gamepads->helper);
	gamepads->helper = NULL;
	for (uint8_t pad = 0; gamepads->allowed && pad < MWS_MAX_GAMEPADS; pad++)
		gamepads->send(gamepads->data,
			       &(struct mws_msg){
				       .type = MWS_GAMEPAD,
				       .gamepad = { .seat_id = gamepads->seat_id, .pad = pad } });
}

struct pollfd gamepads_prepare(struct gamepads *gamepads, bool focused)
{
	if (gamepads->active != (focused && gamepads->allowed)) {
		gamepads->active = !gamepads->active;
		tell_helper(gamepads, false);
	}
	if (gamepads->active && !gamepads->began)
		begin(gamepads);
	if (gamepads->helper && !mws_channel_flush(gamepads->helper))
		lose_helper(gamepads);
	if (!gamepads->helper)
		return (struct pollfd){ .fd = gamepads->watch, .events = POLLIN };
	return (struct pollfd){
		.fd = mws_channel_get_fd(gamepads->helper),
		.events = POLLIN | (mws_channel_backlog(gamepads->helper) ? POLLOUT : 0),
	};
}

void gamepads_dispatch(struct gamepads *gamepads, const struct pollfd *fd)
{
	char changes[4096];
	if (!(fd->revents & ~POLLOUT))
		return;
	if (!gamepads->helper) {
		if (read(gamepads->watch, changes, sizeof(changes)) > 0)
			look_for_device(gamepads);
		return;
	}
	if (!mws_channel_read(gamepads->helper)) {
		lose_helper(gamepads);
		return;
	}
	struct mws_msg msg;
	struct mws_fault fault;
	for (struct mws_frame frame; mws_channel_next(gamepads->helper, &frame);) {
		if (!gamepads->allowed || !mws_msg_unpack(frame, &msg, &fault))
			continue;
		msg.gamepad.seat_id = gamepads->seat_id;
		gamepads->send(gamepads->data, &msg);
	}
}

void gamepads_rumble(struct gamepads *gamepads, const struct mws_msg *msg)
{
	/* A newer one will come, and the host must not fill our memory. */
	if (gamepads->active && gamepads->helper &&
	    mws_channel_backlog(gamepads->helper) < MAX_BACKLOG / 2)
		mws_channel_send(gamepads->helper, msg);
}

void gamepads_attach(struct gamepads *gamepads, uint32_t seat_id, uint32_t capabilities)
{
	gamepads->seat_id = seat_id;
	gamepads->allowed = capabilities & MWS_CAP_GAMEPADS;
	tell_helper(gamepads, true);
}

struct gamepads *gamepads_create(enum gamepads_policy policy,
				 void (*send)(void *data, const struct mws_msg *msg), void *data)
{
	struct gamepads *gamepads = malloc(sizeof(*gamepads));
	if (gamepads)
		*gamepads = (struct gamepads){
			.policy = policy, .send = send, .data = data, .watch = -1
		};
	return gamepads;
}

void gamepads_destroy(struct gamepads *gamepads)
{
	if (!gamepads)
		return;
	stop_watching(gamepads);
	/* At the channel's end, the helper stills the motors and exits. */
	mws_channel_destroy(gamepads->helper);
	free(gamepads);
}
