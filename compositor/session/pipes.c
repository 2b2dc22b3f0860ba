#include "compositor/session/pipes.h"

#include "compositor/session/hook.h"
#include "protocol/wire/history.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum {
	PART_SIZE = 16000,
	/* So much is read in one turn of the loop, before input gets its turn. */
	PARTS_PER_TURN = 4,
	CREDIT_STEP = MWS_EXEC_INITIAL_CREDIT / 16,
};

struct pipe {
	struct pipes *pipes;
	uint8_t number;
	int fd; /* -1 once closed */
	struct wl_event_source *source; /* only while there is work to wait for */
	struct mws_history history;
	uint64_t passed; /* the offset up to which the history has gone on to its reader */
	uint64_t limit; /* the offset up to which its sender has credit */
	bool ended; /* the empty data that says so has been sent, or has come */
};

struct pipes {
	struct wl_event_loop *loop;
	uint32_t exec_id;
	struct peer *terminal;
	struct pipe pipe[3];

	bool released; /* there is no terminal, and none is waited for */
	bool draining;
	bool done; /* a terminal has had everything */
	void (*drained)(void *data);
	void *data;
};

static void send_data(struct pipe *pipe, struct mws_bytes data)
{
	if (pipe->pipes->terminal)
		peer_send(pipe->pipes->terminal,
			  &(struct mws_msg){
				  .type = MWS_EXEC_DATA,
				  .exec_data = { pipe->pipes->exec_id, pipe->number, data } });
}

static void send_credit(struct pipes *pipes, uint32_t bytes)
{
	if (pipes->terminal)
		peer_send(pipes->terminal,
			  &(struct mws_msg){ .type = MWS_EXEC_CREDIT,
					     .exec_credit = { pipes->exec_id, 0, bytes } });
}

static void close_pipe(struct pipe *pipe)
{
	source_clear(&pipe->source);
	if (pipe->fd >= 0)
		close(pipe->fd);
	pipe->fd = -1;
}

/* A source is removed, not masked: epoll reports a hang-up whatever the mask. */
static void watch(struct pipe *pipe, bool wanted, uint32_t mask, wl_event_loop_fd_func_t handler)
{
	if (!wanted || pipe->fd < 0)
		source_clear(&pipe->source);
	else if (!pipe->source)
		pipe->source =
			wl_event_loop_add_fd(pipe->pipes->loop, pipe->fd, mask, handler, pipe);
}

static void send_output(struct pipe *pipe)
{
	if (!pipe->pipes->terminal)
		return;
	while (pipe->passed < MWS_MIN(pipe->history.end, pipe->limit)) {
		struct mws_bytes part =
			mws_history_get(&pipe->history, pipe->passed,
					MWS_MIN(PART_SIZE, pipe->limit - pipe->passed));
		send_data(pipe, part);
		pipe->passed += part.size;
	}
	if (pipe->fd < 0 && pipe->passed == pipe->history.end && !pipe->ended) {
		send_data(pipe, (struct mws_bytes){ 0 });
		pipe->ended = true;
	}
}

/* Drops what is unsent. */
static void end_output(struct pipe *pipe)
{
	close_pipe(pipe);
	pipe->passed = pipe->history.end;
	send_output(pipe);
}

/* Within the credit, the history pushes out nothing that the terminal could still lack. */
static size_t room_for_output(const struct pipe *pipe)
{
	if (pipe->fd < 0)
		return 0;
	if (pipe->pipes->released)
		return PART_SIZE;
	return MWS_MIN(PART_SIZE, pipe->limit - MWS_MIN(pipe->limit, pipe->history.end));
}

static int handle_output(int fd, uint32_t mask, void *data)
{
	struct pipe *pipe = data;
	struct pipes *pipes = pipe->pipes;
	if (pipes->draining && pipes->released)
		close_pipe(pipe);
	/* A drain ends at an empty pipe, which would not wake us; the credit bounds it. */
	for (int i = 0; room_for_output(pipe) && (pipes->draining || i < PARTS_PER_TURN); i++) {
		uint8_t part[PART_SIZE];
		ssize_t size = read(pipe->fd, part, room_for_output(pipe));
		if (size < 0 && errno == EAGAIN && !pipes->draining)
			break;
		if (size <= 0 || !mws_history_add(&pipe->history, (struct mws_bytes){ part, size }))
			close_pipe(pipe);
	}
	send_output(pipe);
	watch(pipe, room_for_output(pipe) && !pipes->draining, WL_EVENT_READABLE, handle_output);
	return 0;
}

/* The last thing that any entry point does, since the owner may destroy us. */
static void pump_outputs(struct pipes *pipes)
{
	for (int i = 1; i <= 2; i++)
		handle_output(pipes->pipe[i].fd, 0, &pipes->pipe[i]);
	if (pipes->draining && (pipes->done || pipes->released))
		pipes->drained(pipes->data);
}

static int handle_input(int fd, uint32_t mask, void *data)
{
	struct pipe *pipe = data;
	struct mws_bytes part = mws_history_get(&pipe->history, pipe->passed, SIZE_MAX);
	ssize_t written = part.size ? write(pipe->fd, part.data, part.size) : 0;
	if (written < 0 && errno != EAGAIN) {
		close_pipe(pipe);
		send_credit(pipe->pipes, 0);
		return 0;
	}
	pipe->passed += MWS_MAX(written, 0);
	uint64_t owed = pipe->passed + MWS_EXEC_INITIAL_CREDIT - pipe->limit;
	if (owed >= CREDIT_STEP) {
		send_credit(pipe->pipes, owed);
		pipe->limit += owed;
	}
	bool waiting = pipe->passed < pipe->history.end;
	if (pipe->ended && !waiting)
		close_pipe(pipe);
	watch(pipe, waiting, WL_EVENT_WRITABLE, handle_input);
	return 0;
}

static bool take_input(struct pipe *pipe, struct mws_bytes data, struct mws_fault *fault)
{
	if (pipe->fd < 0)
		return true;
	if (data.size > pipe->limit - pipe->history.end || pipe->ended)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "input beyond its credit or its end");
	if (!mws_history_add(&pipe->history, data))
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "no memory for a command's input");
	pipe->ended = data.size == 0;
	handle_input(pipe->fd, 0, pipe);
	return true;
}

static void take_credit(struct pipe *pipe, uint32_t bytes)
{
	pipe->limit = MWS_MIN(pipe->limit + bytes, pipe->passed + MWS_EXEC_INITIAL_CREDIT);
	if (!bytes)
		end_output(pipe);
}

bool pipes_handle(struct pipes *pipes, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (msg->type == MWS_EXEC_DATA && msg->exec_data.pipe == 0)
		return take_input(&pipes->pipe[0], msg->exec_data.data, fault);
	if (msg->type == MWS_EXEC_DONE)
		pipes->done = true;
	else if (msg->type == MWS_EXEC_CREDIT && msg->exec_credit.pipe != 0)
		take_credit(&pipes->pipe[msg->exec_credit.pipe], msg->exec_credit.bytes);
	else
		return mws_refuse(fault, MWS_ERROR_PROTOCOL, "that pipe runs the other way");
	pump_outputs(pipes);
	return true;
}

void pipes_attach(struct pipes *pipes, struct peer *terminal)
{
	pipes->terminal = terminal;
	pipes->released = false;
	pump_outputs(pipes);
}

/* Returns the offset at which it carries on. */
static uint64_t rewind_output(struct pipe *pipe, uint64_t offset, uint32_t credit)
{
	pipe->passed = mws_history_clamp(&pipe->history, offset);
	pipe->limit = pipe->passed + credit;
	pipe->ended = false;
	return pipe->passed;
}

void pipes_resume(struct pipes *pipes, struct peer *terminal,
		  const struct mws_msg_exec_attach *request)
{
	struct pipe *in = &pipes->pipe[0], *out = &pipes->pipe[1], *err = &pipes->pipe[2];
	struct mws_msg_exec_attached answer = {
		.exec_id = pipes->exec_id,
		.output_offset =
			rewind_output(out, request->fresh ? out->passed : request->output_offset,
				      request->output_credit),
		.error_offset =
			rewind_output(err, request->fresh ? err->passed : request->error_offset,
				      request->error_credit),
		.input_offset = in->history.end,
		.input_credit = in->limit - in->history.end,
		.input_open = in->fd >= 0 && !in->ended,
	};
	peer_send(terminal,
		  &(struct mws_msg){ .type = MWS_EXEC_ATTACHED, .exec_attached = answer });
	pipes_attach(pipes, terminal);
}

void pipes_hold(struct pipes *pipes)
{
	pipes->terminal = NULL;
}

void pipes_release(struct pipes *pipes)
{
	pipes->released = !pipes->terminal;
	pump_outputs(pipes);
}

void pipes_drain(struct pipes *pipes)
{
	pipes->draining = true;
	close_pipe(&pipes->pipe[0]);
	pump_outputs(pipes);
}

struct pipes *pipes_create(struct wl_event_loop *loop, uint32_t exec_id, int child_fds[3],
			   void (*drained)(void *data), void *data)
{
	struct pipes *pipes = calloc(1, sizeof(*pipes));
	if (!pipes)
		return NULL;
	*pipes = (struct pipes){
		.loop = loop, .exec_id = exec_id, .drained = drained, .data = data
	};
	bool made = true;
	for (int i = 0; i < 3; i++) {
		int ends[2] = { -1, -1 };
		made = made && pipe2(ends, O_CLOEXEC) == 0 &&
			fcntl(ends[i == 0], F_SETFL, O_NONBLOCK) == 0;
		child_fds[i] = ends[i != 0];
		pipes->pipe[i] = (struct pipe){ .pipes = pipes,
						.number = i,
						.fd = ends[i == 0],
						.limit = MWS_EXEC_INITIAL_CREDIT };
	}
	if (made)
		return pipes;
	pipes_destroy(pipes);
	return NULL;
}

void pipes_destroy(struct pipes *pipes)
{
	if (!pipes)
		return;
	close_pipe(&pipes->pipe[0]);
	end_output(&pipes->pipe[1]);
	end_output(&pipes->pipe[2]);
	for (int i = 0; i < 3; i++)
		mws_history_finish(&pipes->pipe[i].history);
	free(pipes);
}
