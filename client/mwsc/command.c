#include "client/mwsc/command.h"

#include "client/mwsc/pump.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
	EXEC_ID = 1,
	MAX_DATA_SIZE = 16000,
	/* Enough to keep a fast link busy, and few enough to be brief about it. */
	MAX_READS_PER_TURN = 16,
	CREDIT_STEP = MWS_EXEC_INITIAL_CREDIT / 16,
	RING_SIZE = MWS_EXEC_INITIAL_CREDIT,
	STATUS_SIGNAL_BASE = 128,
};

struct output {
	int pipe; /* which is also its descriptor here */
	struct pump pump; /* started by the first data, and finished when all is written */
	/* What has come and is not yet with the pump. Credit keeps it from overflowing. */
	uint8_t *ring;
	size_t start, size;
	size_t credit_owed;
	bool ended, broken;
};

struct command {
	void (*send)(void *data, const struct mws_msg *msg);
	void *data;
	struct pump input;
	uint64_t input_credit;
	struct output outputs[2];
	bool started, lost_data;
	int status;
};

static void send_credit(struct command *command, int pipe, uint32_t bytes)
{
	command->send(command->data,
		      &(struct mws_msg){ .type = MWS_EXEC_CREDIT,
					 .exec_credit = { EXEC_ID, pipe, bytes } });
}

static void send_input(struct command *command, struct mws_bytes bytes)
{
	command->send(command->data,
		      &(struct mws_msg){ .type = MWS_EXEC_DATA,
					 .exec_data = { EXEC_ID, STDIN_FILENO, bytes } });
}

static void forward_input(struct command *command)
{
	for (int i = 0; i < MAX_READS_PER_TURN && command->input_credit; i++) {
		uint8_t chunk[MAX_DATA_SIZE];
		ssize_t size = recv(command->input.socket, chunk,
				    MWS_MIN(sizeof(chunk), command->input_credit), MSG_DONTWAIT);
		if (size < 0)
			return;
		send_input(command, (struct mws_bytes){ chunk, size });
		command->input_credit -= size;
		if (size == 0) {
			pump_finish(&command->input);
			return;
		}
	}
}

static void forward_output(struct command *command, struct output *output)
{
	while (output->size) {
		ssize_t size = send(output->pump.socket, output->ring + output->start,
				    MWS_MIN(output->size, RING_SIZE - output->start),
				    MSG_DONTWAIT | MSG_NOSIGNAL);
		if (size < 0)
			break;
		output->size -= size;
		/* Starting over keeps all but the first pages untouched while the reader keeps up.
		 */
		output->start = output->size ? (output->start + size) % RING_SIZE : 0;
		output->credit_owed += size;
	}
	if (output->credit_owed >= CREDIT_STEP && !output->ended) {
		send_credit(command, output->pipe, output->credit_owed);
		output->credit_owed = 0;
	}
	if (output->ended && !output->size && output->pump.job)
		shutdown(output->pump.socket, SHUT_WR);
}

static void handle_pump_done(struct command *command, struct output *output)
{
	int cause = pump_get_errno(&output->pump);
	pump_finish(&output->pump);
	if (!cause)
		return;
	/* The command then meets a closed pipe, as it would here. */
	output->broken = true;
	output->size = 0;
	send_credit(command, output->pipe, 0);
	if (cause != EPIPE) {
		command->lost_data = true;
		mws_log(MWS_LOG_ERROR, "cannot write the command's output: %s", strerror(cause));
	}
}

static bool handle_data(struct command *command, const struct mws_msg_exec_data *msg,
			struct mws_fault *fault)
{
	if (msg->pipe == STDIN_FILENO || command->outputs[msg->pipe - 1].ended)
		return mws_refuse(fault, MWS_ERROR_SESSION, "pipe %u is not open", msg->pipe);
	struct output *output = &command->outputs[msg->pipe - 1];
	size_t size = msg->data.size;
	output->ended = !size;
	if (output->broken)
		return true;
	if (size > RING_SIZE - output->size - output->credit_owed)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "pipe %u went past its credit",
				 msg->pipe);
	if (size) {
		struct mws_error error = { "out of memory" };
		if (!output->ring &&
		    (!(output->ring = malloc(RING_SIZE)) ||
		     !pump_start(&output->pump, output->pipe, &error)))
			return mws_fatal(fault, MWS_ERROR_RESOURCE, "%s", error.text);
		size_t end = (output->start + output->size) % RING_SIZE;
		size_t first = MWS_MIN(size, RING_SIZE - end);
		memcpy(output->ring + end, msg->data.data, first);
		memcpy(output->ring, msg->data.data + first, size - first);
		output->size += size;
	}
	forward_output(command, output);
	return true;
}

static bool handle_credit(struct command *command, const struct mws_msg_exec_credit *msg,
			  struct mws_fault *fault)
{
	if (msg->pipe != STDIN_FILENO)
		return mws_refuse(fault, MWS_ERROR_SESSION, "pipe %u takes no credit", msg->pipe);
	/* Never more than the first credit, so that our backlog has a bound that the host cannot
	 * lift. */
	command->input_credit =
		MWS_MIN(command->input_credit + msg->bytes, MWS_EXEC_INITIAL_CREDIT);
	if (!msg->bytes)
		pump_finish(&command->input);
	return true;
}

static bool handle_result(struct command *command, const struct mws_msg_exec_result *msg,
			  struct mws_fault *fault)
{
	if (command->status >= 0 || (msg->status == MWS_EXEC_STARTED && command->started))
		return mws_refuse(fault, MWS_ERROR_SESSION, "that result was given before");
	struct mws_error error;
	switch (msg->status) {
	case MWS_EXEC_STARTED:
		/* Not sooner: input has a stream of its own, and could overtake the request. */
		command->started = true;
		return pump_start(&command->input, STDIN_FILENO, &error) ||
			mws_fatal(fault, MWS_ERROR_RESOURCE, "%s", error.text);
	case MWS_EXEC_EXITED:
		command->status = MWS_MIN(msg->value, COMMAND_STATUS_FAILED);
		return true;
	case MWS_EXEC_KILLED:
		command->status =
			MWS_MIN((uint64_t)STATUS_SIGNAL_BASE + msg->value, COMMAND_STATUS_FAILED);
		return true;
	default:
		mws_log(MWS_LOG_ERROR, "cannot run the command: %.*s",
			MWS_TEXT_ARGS(msg->diagnostic));
		command->status = COMMAND_STATUS_FAILED;
		return true;
	}
}

bool command_handle(struct command *command, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (msg->type == MWS_EXEC_DATA && msg->exec_data.exec_id == EXEC_ID)
		return handle_data(command, &msg->exec_data, fault);
	if (msg->type == MWS_EXEC_CREDIT && msg->exec_credit.exec_id == EXEC_ID)
		return handle_credit(command, &msg->exec_credit, fault);
	if (msg->type == MWS_EXEC_RESULT && msg->exec_result.exec_id == EXEC_ID)
		return handle_result(command, &msg->exec_result, fault);
	return mws_refuse(fault, MWS_ERROR_SESSION, "there is no such command");
}

bool command_cut_off(struct command *command)
{
	bool whole = true;
	pump_finish(&command->input);
	for (size_t i = 0; i < MWS_LENGTH(command->outputs); i++) {
		struct output *output = &command->outputs[i];
		whole &= output->ended || output->broken || !command->started;
		output->ended = true;
		forward_output(command, output);
	}
	return whole;
}

void command_prepare(const struct command *command, struct pollfd fds[COMMAND_FD_COUNT])
{
	*fds++ = (struct pollfd){ command->input_credit ? command->input.socket : -1, POLLIN, 0 };
	for (size_t i = 0; i < MWS_LENGTH(command->outputs); i++) {
		const struct output *output = &command->outputs[i];
		*fds++ = (struct pollfd){ output->size ? output->pump.socket : -1, POLLOUT, 0 };
		*fds++ = (struct pollfd){ pump_get_done_fd(&output->pump), POLLIN, 0 };
	}
}

void command_dispatch(struct command *command, const struct pollfd fds[COMMAND_FD_COUNT])
{
	if ((fds++)->revents)
		forward_input(command);
	for (size_t i = 0; i < MWS_LENGTH(command->outputs); i++) {
		if ((fds++)->revents)
			forward_output(command, &command->outputs[i]);
		if ((fds++)->revents)
			handle_pump_done(command, &command->outputs[i]);
	}
}

bool command_is_drained(const struct command *command)
{
	for (size_t i = 0; i < MWS_LENGTH(command->outputs); i++) {
		const struct output *output = &command->outputs[i];
		if (output->pump.job || !(output->ended || output->broken))
			return false;
	}
	return true;
}

int command_get_status(const struct command *command)
{
	return command->lost_data ? COMMAND_STATUS_FAILED : command->status;
}

struct command *command_create(const char *line,
			       void (*send)(void *data, const struct mws_msg *msg), void *data,
			       struct mws_error *error)
{
	struct command *command = malloc(sizeof(*command));
	if (!command) {
		mws_fail(error, "out of memory");
		return NULL;
	}
	*command = (struct command){
		.send = send,
		.data = data,
		.input.socket = -1,
		.input_credit = MWS_EXEC_INITIAL_CREDIT,
		.outputs = { { .pipe = STDOUT_FILENO, .pump.socket = -1 },
			     { .pipe = STDERR_FILENO, .pump.socket = -1 } },
		.status = -1,
	};
	send(data,
	     &(struct mws_msg){ .type = MWS_EXEC_REQUEST,
				.exec_request = { EXEC_ID, mws_text(line) } });
	return command;
}

void command_destroy(struct command *command)
{
	if (!command)
		return;
	pump_finish(&command->input);
	for (size_t i = 0; i < MWS_LENGTH(command->outputs); i++) {
		pump_finish(&command->outputs[i].pump);
		free(command->outputs[i].ring);
	}
	free(command);
}
