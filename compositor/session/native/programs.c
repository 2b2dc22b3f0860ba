#include "compositor/session/native/programs.h"

#include "compositor/ipc/descriptors.h"
#include "compositor/session/hook.h"
#include "protocol/trust/local_socket.h"
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
	MAX_PROGRAMS = 256,
	/* Tens of thousands of keys and clicks that a stopped program has yet to read. */
	MAX_BACKLOG = 4 << 20,
};

struct programs {
	struct natives *natives;
	int socket;
	struct wl_event_source *source;
	struct wl_list list; /* program.link */
};

struct program {
	struct wl_list link;
	struct native_owner owner;
	bool greeted;
};

static void program_destroy(void *data)
{
	struct program *program = data;
	native_owner_finish(&program->owner);
	peer_destroy(program->owner.peer);
	wl_list_remove(&program->link);
	free(program);
}

/* The socket has proved the user, so there is no login. */
static bool greet(struct program *program, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (msg->type != MWS_QUERY || msg->query.role != MWS_ROLE_PROGRAM)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL,
				 "a program must begin with a QUERY that names its role");
	if (msg->query.version != MWS_PROTOCOL_VERSION)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL,
				 "this session speaks version %d, not %u", MWS_PROTOCOL_VERSION,
				 msg->query.version);
	const struct natives *natives = program->owner.natives;
	const struct mws_msg answers[] = {
		{ .type = MWS_SURFACE_CAPS,
		  .surface_caps = { MWS_PROTOCOL_VERSION, MWS_CAP_WINDOWS } },
		{ .type = MWS_SESSION_INFO,
		  .session_info = { .session_id = natives->session_id,
				    .seat_id = natives->seat_id } },
	};
	for (size_t i = 0; i < MWS_LENGTH(answers); i++)
		peer_send(program->owner.peer, &answers[i]);
	program->greeted = true;
	return true;
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct program *program = data;
	return program->greeted ? native_owner_handle(&program->owner, msg, fault)
				: greet(program, msg, fault);
}

static const struct peer_listener program_listener = {
	.message = handle_message,
	.closed = program_destroy,
};

static void turn_away(struct peer *peer)
{
	struct mws_fault fault = { 0 };
	mws_fatal(&fault, MWS_ERROR_RESOURCE, "a session may have only %d native programs",
		  MAX_PROGRAMS);
	struct mws_msg error = mws_fault_message(&fault);
	peer_send(peer, &error);
}

static int handle_connection(int socket, uint32_t mask, void *data)
{
	struct programs *programs = data;
	int fd = descriptors_accept(socket);
	if (fd < 0)
		return 0;
	struct ucred caller;
	socklen_t size = sizeof(caller);
	struct program *program = getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &caller, &size) == 0 &&
			caller.uid == geteuid() && caller.pid
		? calloc(1, sizeof(*program))
		: NULL;
	if (!program) {
		close(fd);
		return 0;
	}
	struct peer *peer = peer_create(programs->natives->windows->loop, fd, MAX_BACKLOG,
					&program_listener, program);
	if (!peer) {
		free(program);
		return 0;
	}
	native_owner_init(&program->owner, programs->natives, peer, caller.pid);
	wl_list_insert(&programs->list, &program->link);
	if (wl_list_length(&programs->list) > MAX_PROGRAMS) {
		turn_away(peer);
		program_destroy(program);
	}
	return 0;
}

struct programs *programs_create(struct natives *natives, const char *runtime_dir,
				 struct mws_error *error)
{
	struct programs *programs = calloc(1, sizeof(*programs));
	mws_fail(error, "cannot listen for native programs: out of memory or descriptors");
	if (!programs)
		return NULL;
	programs->natives = natives;
	wl_list_init(&programs->list);
	struct mws_path path;
	snprintf(path.text, sizeof(path.text), "%s/mws-0", runtime_dir);
	programs->socket = mws_local_socket_listen(path.text, 0600, error);
	if (programs->socket >= 0)
		programs->source =
			wl_event_loop_add_fd(natives->windows->loop, programs->socket,
					     WL_EVENT_READABLE, handle_connection, programs);
	if (programs->source && setenv("MWS_SOCKET", path.text, 1) == 0)
		return programs;
	programs_destroy(programs);
	return NULL;
}

void programs_destroy(struct programs *programs)
{
	if (!programs)
		return;
	struct program *program, *next;
	wl_list_for_each_safe(program, next, &programs->list, link)
		program_destroy(program);
	source_clear(&programs->source);
	if (programs->socket >= 0)
		close(programs->socket);
	free(programs);
}
