#include "compositor/session/commands.h"

#include "compositor/ipc/process.h"
#include "compositor/session/hook.h"
#include "compositor/session/pipes.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
	MAX_COMMANDS = 256,
};

struct command {
	struct wl_list link;
	struct commands *commands;
	uint32_t id;
	struct pipes *pipes;
	/* mws-exec, which reports with MWS_EXEC_RESULT and exits after the last descendant. */
	struct peer *keeper;
	pid_t keeper_pid;
	bool reported;
};

static void send_result(struct commands *commands, struct mws_msg_exec_result result)
{
	if (commands->terminal)
		peer_send(commands->terminal,
			  &(struct mws_msg){ .type = MWS_EXEC_RESULT, .exec_result = result });
}

static void send_failure(struct commands *commands, uint32_t id, const char *reason)
{
	send_result(commands,
		    (struct mws_msg_exec_result){ .exec_id = id,
						  .status = MWS_EXEC_FAILED,
						  .diagnostic = mws_text(reason) });
}

static void command_destroy(struct command *command)
{
	wl_list_remove(&command->link);
	pipes_destroy(command->pipes);
	peer_destroy(command->keeper);
	free(command);
}

static void handle_drained(void *data)
{
	struct command *command = data;
	struct commands *commands = command->commands;
	command_destroy(command);
	wl_signal_emit_mutable(&commands->events.remove, NULL);
}

static bool handle_keeper_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct command *command = data;
	if (msg->type != MWS_EXEC_RESULT)
		return mws_msg_unsupported(msg, fault);
	struct mws_msg_exec_result result = msg->exec_result;
	result.exec_id = command->id;
	command->reported = result.status != MWS_EXEC_STARTED;
	send_result(command->commands, result);
	return true;
}

static void handle_keeper_closed(void *data)
{
	struct command *command = data;
	waitpid(command->keeper_pid, NULL, 0);
	if (!command->reported)
		send_failure(command->commands, command->id, "mws-exec was killed");
	pipes_drain(command->pipes);
}

static const struct peer_listener keeper_listener = {
	.message = handle_keeper_message,
	.closed = handle_keeper_closed,
};

static bool start_keeper(struct command *command, struct mws_bytes line, const int stdio[3],
			 struct mws_error *error)
{
	int ends[2];
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
		return mws_fail(error, "cannot make a socket: %s", strerror(errno));
	command->keeper = peer_create(command->commands->loop, ends[0], MWS_MAX_MESSAGE_SIZE,
				      &keeper_listener, command);
	char *text = mws_text_dup(line);
	char *path = NULL;
	if (!command->keeper || !text)
		mws_fail(error, "out of memory");
	else if ((path = process_find_helper("mws-exec", error)))
		command->keeper_pid = process_spawn(
			&(struct process_spec){ .program = path,
						.argv = (char *[]){ "mws-exec", text, NULL },
						.fds = { stdio[0], stdio[1], stdio[2], ends[1] } },
			error);
	free(path);
	free(text);
	close(ends[1]);
	return command->keeper_pid > 0;
}

static struct command *find(const struct commands *commands, uint32_t id)
{
	struct command *command;
	wl_list_for_each(command, &commands->list, link)
		if (command->id == id)
			return command;
	return NULL;
}

static bool start(struct commands *commands, const struct mws_msg_exec_request *request,
		  struct mws_fault *fault)
{
	if (find(commands, request->exec_id))
		return mws_refuse(fault, MWS_ERROR_SESSION, "that exec_id is in use");
	if (wl_list_length(&commands->list) >= MAX_COMMANDS)
		return mws_refuse(fault, MWS_ERROR_RESOURCE,
				  "a session may run only %d commands at once", MAX_COMMANDS);
	int stdio[3] = { -1, -1, -1 };
	struct command *command = calloc(1, sizeof(*command));
	if (command)
		command->pipes = pipes_create(commands->loop, request->exec_id, stdio,
					      handle_drained, command);
	struct mws_error error;
	bool started = false, has_pipes = command && command->pipes;
	if (has_pipes) {
		command->commands = commands;
		command->id = request->exec_id;
		wl_list_insert(&commands->list, &command->link);
		pipes_attach(command->pipes, commands->stdio ? commands->terminal : NULL);
		started = start_keeper(command, request->command, stdio, &error);
	}
	for (int i = 0; i < 3; i++)
		if (stdio[i] >= 0)
			close(stdio[i]);
	if (!has_pipes) {
		free(command);
		return mws_fatal(fault, MWS_ERROR_RESOURCE,
				 "no memory or descriptors for a command");
	}
	commands->used = true;
	if (!started) {
		send_failure(commands, command->id, error.text);
		pipes_drain(command->pipes);
	}
	return true;
}

bool commands_handle(struct commands *commands, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (msg->type == MWS_EXEC_REQUEST)
		return start(commands, &msg->exec_request, fault);
	struct command *command = find(commands,
				       msg->type == MWS_EXEC_DATA ? msg->exec_data.exec_id
								  : msg->exec_credit.exec_id);
	/* It may have ended while this was on its way. */
	return !command || pipes_handle(command->pipes, msg, fault);
}

void commands_attach(struct commands *commands, struct peer *terminal, bool stdio)
{
	commands->terminal = terminal;
	commands->stdio = stdio;
	struct command *command, *next;
	wl_list_for_each_safe(command, next, &commands->list, link)
		pipes_attach(command->pipes, stdio ? terminal : NULL);
}

void commands_init(struct commands *commands, struct wl_event_loop *loop)
{
	*commands = (struct commands){ .loop = loop };
	wl_list_init(&commands->list);
	wl_signal_init(&commands->events.remove);
}

void commands_finish(struct commands *commands)
{
	struct command *command, *next;
	wl_list_for_each_safe(command, next, &commands->list, link)
		command_destroy(command);
}
