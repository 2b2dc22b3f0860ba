#include "client/mwsc/command.h"

#include "client/mwsc/pump.h"
#include "protocol/wire/history.h"
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
	EXEC_ID = MWS_EXEC_MAIN_ID,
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
	uint64_t offset; /* of the next byte to come */
	bool ended, broken;
};

struct command {
	void (*send)(void *data, const struct mws_msg *msg);
	void *data;
	struct pump input;
	struct mws_history input_history;
	uint64_t input_credit;
	bool input_read; /* to its end */
	struct output outputs[2];
	bool fresh; /* it was taken up, and we have yet to learn its offsets */
	bool attaching; /* until EXEC_ATTACHED */
	bool resumed; /* so a result may come again */
	bool started, lost_data, told_done;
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

static bool may_send_input(const struct command *command)
{
	return command->input_credit && !command->attaching;
}

static void forward_input(struct command *command)
{
	for (int i = 0; i < MAX_READS_PER_TURN && may_send_input(command); i++) {
		uint8_t chunk[MAX_DATA_SIZE];
		ssize_t size = recv(command->input.socket, chunk,
				    MWS_MIN(sizeof(chunk), command->input_credit), MSG_DONTWAIT);
		if (size < 0)
			return;
		if (!mws_history_add(&command->input_history, (struct mws_bytes){ chunk, size })) {
			mws_log(MWS_LOG_ERROR, "no memory for the command's input");
			command->lost_data = true;
			size = 0;
		}
		send_input(command, (struct mws_bytes){ chunk, size });
		command->input_credit -= size;
		if (size == 0) {
			command->input_read = true;
			pump_finish(&command->input);
			return;
		}
	}
}

static bool start_input(struct command *command, struct mws_fault *fault)
{
	struct mws_error error;
	bool was_started = command->started;
	command->started = true;
	return was_started || pump_start(&command->input, STDIN_FILENO, &error) ||
		mws_fatal(fault, MWS_ERROR_RESOURCE, "%s", error.text);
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
	if (msg->pipe == STDIN_FILENO || (command->outputs[msg->pipe - 1].ended && msg->data.size))
		return mws_refuse(fault, MWS_ERROR_SESSION, "pipe %u is not open", msg->pipe);
	struct output *output = &command->outputs[msg->pipe - 1];
	size_t size = msg->data.size;
	output->ended = !size;
	output->offset += size;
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
		return command->resumed ||
			mws_refuse(fault, MWS_ERROR_SESSION, "that result was given before");
	switch (msg->status) {
	case MWS_EXEC_STARTED:
		/* Not sooner: input has a stream of its own, and could overtake the request. */
		return command->attaching || start_input(command, fault);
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

static void skip_output(struct command *command, struct output *output, uint64_t offset)
{
	if (!command->fresh && !output->broken && offset > output->offset) {
		mws_log(MWS_LOG_ERROR,
			"%" PRIu64
			" bytes of the command's output were lost while the link was down",
			offset - output->offset);
		command->lost_data = true;
	}
	output->offset = offset;
}

/* What the lost link swallowed. It was sent under credit, which the session has given again. */
static void resend_input(struct command *command, uint64_t offset)
{
	for (struct mws_bytes part;
	     (part = mws_history_get(&command->input_history, offset, MAX_DATA_SIZE)).size;) {
		send_input(command, part);
		offset += part.size;
		command->input_credit -= MWS_MIN(command->input_credit, part.size);
	}
	if (command->input_read)
		send_input(command, (struct mws_bytes){ 0 });
}

static bool handle_attached(struct command *command, const struct mws_msg_exec_attached *msg,
			    struct mws_fault *fault)
{
	if (!command->attaching)
		return mws_refuse(fault, MWS_ERROR_SESSION, "that command was not asked for");
	skip_output(command, &command->outputs[0], msg->output_offset);
	skip_output(command, &command->outputs[1], msg->error_offset);
	if (command->fresh)
		command->input_history.end = msg->input_offset;
	command->attaching = command->fresh = false;
	if (!msg->input_open) {
		command->started = true;
		pump_finish(&command->input);
		return true;
	}
	if (mws_history_clamp(&command->input_history, msg->input_offset) != msg->input_offset)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL,
				 "it asks for input that was never sent");
	/* Added, since later credit may have overtaken this. */
	command->input_credit =
		MWS_MIN(command->input_credit + msg->input_credit, MWS_EXEC_INITIAL_CREDIT);
	resend_input(command, msg->input_offset);
	return start_input(command, fault);
}

static bool route(struct command *command, const struct mws_msg *msg, struct mws_fault *fault)
{
	/* Every one of these messages starts with its command. */
	if (msg->exec_data.exec_id != EXEC_ID)
		return mws_refuse(fault, MWS_ERROR_SESSION, "there is no such command");
	switch (msg->type) {
	case MWS_EXEC_DATA:
		return handle_data(command, &msg->exec_data, fault);
	case MWS_EXEC_CREDIT:
		return handle_credit(command, &msg->exec_credit, fault);
	case MWS_EXEC_ATTACHED:
		return handle_attached(command, &msg->exec_attached, fault);
	default:
		return handle_result(command, &msg->exec_result, fault);
	}
}

bool command_handle(struct command *command, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (!route(command, msg, fault))
		return false;
	if (!command->told_done && command->status >= 0 && command->outputs[0].ended &&
	    command->outputs[1].ended) {
		command->told_done = true;
		command->send(command->data,
			      &(struct mws_msg){ .type = MWS_EXEC_DONE, .exec_done = { EXEC_ID } });
	}
	return true;
}

void command_resume(struct command *command)
{
	struct output *out = &command->outputs[0], *err = &command->outputs[1];
	command->attaching = command->resumed = true;
	command->told_done = false;
	command->input_credit = out->credit_owed = err->credit_owed = 0;
	command->send(command->data,
		      &(struct mws_msg){ .type = MWS_EXEC_ATTACH,
					 .exec_attach = { EXEC_ID, command->fresh, out->offset,
							  err->offset, RING_SIZE - out->size,
							  RING_SIZE - err->size } });
	for (const struct output *output = out; output <= err; output++)
		if (output->broken)
			send_credit(command, output->pipe, 0);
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
	*fds++ = (struct pollfd){ may_send_input(command) ? command->input.socket : -1, POLLIN, 0 };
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

bool command_is_unknown(const struct command *command)
{
	return command->fresh;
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
		.fresh = !line,
		.status = -1,
	};
	if (line)
		send(data,
		     &(struct mws_msg){ .type = MWS_EXEC_REQUEST,
					.exec_request = { EXEC_ID, mws_text(line) } });
	else
		command_resume(command);
	return command;
}

void command_destroy(struct command *command)
{
	if (!command)
		return;
	pump_finish(&command->input);
	mws_history_finish(&command->input_history);
	for (size_t i = 0; i < MWS_LENGTH(command->outputs); i++) {
		pump_finish(&command->outputs[i].pump);
		free(command->outputs[i].ring);
	}
	free(command);
}
