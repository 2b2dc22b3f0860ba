#include "compositor/session/pipes.h"

#include "compositor/session/hook.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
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
	size_t credit; /* what its sender may still send */
};

struct pipes {
	struct wl_event_loop *loop;
	uint32_t exec_id;
	struct peer *terminal;
	struct pipe pipe[3];

	/* Input that the command has yet to read: a ring, which the credit keeps from filling. */
	uint8_t *input;
	size_t input_start, input_size, input_owed;
	bool input_ended;

	bool draining;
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

static void end_output(struct pipe *pipe)
{
	if (pipe->fd < 0)
		return;
	close_pipe(pipe);
	send_data(pipe, (struct mws_bytes){ 0 });
}

static int handle_output(int fd, uint32_t mask, void *data)
{
	struct pipe *pipe = data;
	struct pipes *pipes = pipe->pipes;
	/* A drain ends at an empty pipe, which would not wake us; the credit bounds it. */
	for (int i = 0; pipe->fd >= 0 && pipe->credit && (pipes->draining || i < PARTS_PER_TURN);
	     i++) {
		uint8_t part[PART_SIZE];
		ssize_t size = read(pipe->fd, part, MWS_MIN(sizeof(part), pipe->credit));
		if (size < 0 && errno == EAGAIN && !pipes->draining)
			break;
		if (size <= 0) {
			end_output(pipe);
			break;
		}
		send_data(pipe, (struct mws_bytes){ part, size });
		if (pipes->terminal || pipes->draining)
			pipe->credit -= size;
	}
	if (pipes->draining && !pipes->terminal)
		close_pipe(pipe);
	watch(pipe, pipe->credit && !pipes->draining, WL_EVENT_READABLE, handle_output);
	return 0;
}

/* The last thing that any entry point does, since the owner may destroy us. */
static void check_drained(struct pipes *pipes)
{
	if (pipes->draining && pipes->pipe[1].fd < 0 && pipes->pipe[2].fd < 0)
		pipes->drained(pipes->data);
}

static void pump_outputs(struct pipes *pipes)
{
	for (int i = 1; i <= 2; i++)
		handle_output(pipes->pipe[i].fd, 0, &pipes->pipe[i]);
	check_drained(pipes);
}

static int handle_input(int fd, uint32_t mask, void *data)
{
	struct pipe *pipe = data;
	struct pipes *pipes = pipe->pipes;
	size_t size = MWS_MIN(pipes->input_size, MWS_EXEC_INITIAL_CREDIT - pipes->input_start);
	ssize_t written = size ? write(pipe->fd, pipes->input + pipes->input_start, size) : 0;
	if (written < 0 && errno != EAGAIN) {
		close_pipe(pipe);
		send_credit(pipes, 0);
		return 0;
	}
	if (written > 0) {
		pipes->input_size -= written;
		pipes->input_start = pipes->input_size
			? (pipes->input_start + written) % MWS_EXEC_INITIAL_CREDIT
			: 0;
		pipes->input_owed += written;
	}
	if (pipes->input_owed >= CREDIT_STEP) {
		send_credit(pipes, pipes->input_owed);
		pipe->credit += pipes->input_owed;
		pipes->input_owed = 0;
	}
	if (pipes->input_ended && !pipes->input_size)
		close_pipe(pipe);
	watch(pipe, pipes->input_size, WL_EVENT_WRITABLE, handle_input);
	return 0;
}

static bool take_input(struct pipes *pipes, struct mws_bytes data, struct mws_fault *fault)
{
	struct pipe *pipe = &pipes->pipe[0];
	if (pipe->fd < 0)
		return true;
	if (data.size > pipe->credit || pipes->input_ended)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "input beyond its credit or its end");
	if (data.size && !pipes->input && !(pipes->input = malloc(MWS_EXEC_INITIAL_CREDIT)))
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "no memory for a command's input");
	pipe->credit -= data.size;
	pipes->input_ended = data.size == 0;
	while (data.size) {
		size_t at = (pipes->input_start + pipes->input_size) % MWS_EXEC_INITIAL_CREDIT;
		size_t size = MWS_MIN(data.size, MWS_EXEC_INITIAL_CREDIT - at);
		memcpy(pipes->input + at, data.data, size);
		pipes->input_size += size;
		data = (struct mws_bytes){ data.data + size, data.size - size };
	}
	handle_input(pipe->fd, 0, pipe);
	return true;
}

bool pipes_handle(struct pipes *pipes, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (msg->type == MWS_EXEC_DATA && msg->exec_data.pipe == 0)
		return take_input(pipes, msg->exec_data.data, fault);
	if (msg->type == MWS_EXEC_DATA || msg->exec_credit.pipe == 0)
		return mws_refuse(fault, MWS_ERROR_PROTOCOL, "that pipe runs the other way");
	struct pipe *pipe = &pipes->pipe[msg->exec_credit.pipe];
	pipe->credit = MWS_MIN(pipe->credit + msg->exec_credit.bytes, MWS_EXEC_INITIAL_CREDIT);
	if (!msg->exec_credit.bytes)
		end_output(pipe);
	pump_outputs(pipes);
	return true;
}

void pipes_attach(struct pipes *pipes, struct peer *terminal)
{
	pipes->terminal = terminal;
	pipes->pipe[1].credit = pipes->pipe[2].credit = MWS_EXEC_INITIAL_CREDIT;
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
						.credit = MWS_EXEC_INITIAL_CREDIT };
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
	free(pipes->input);
	free(pipes);
}
