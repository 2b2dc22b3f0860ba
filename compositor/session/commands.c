#include "compositor/session/commands.h"

#include "compositor/session/hook.h"
#include "compositor/session/orphans.h"
#include "compositor/session/pipes.h"
#include "protocol/util/process.h"
#include "protocol/util/utf8.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
	MAX_COMMANDS = 256,
	/* How long output and results wait for a terminal that was lost. */
	PATIENCE_MS = 5 * 60 * 1000,
};

struct command {
	struct wl_list link;
	struct commands *commands;
	uint32_t id;
	bool is_app;
	struct pipes *pipes; /* null for one that mwsctl runs, and for a desktop entry's */
	/* mws-exec, which reports with MWS_EXEC_RESULT and exits after the last descendant. */
	struct peer *keeper;
	pid_t keeper_pid, shell_pid;
	struct orphans *orphans; /* only once the keeper has been killed */

	/* Who hears the results: the terminal, if it has taken the command up, or mwsctl. */
	bool taken_up;
	struct peer *runner;
	bool has_result;
	struct mws_msg_exec_result result; /* the latest */
	struct mws_error diagnostic;
};

static void send_result(const struct command *command)
{
	struct peer *hearer = command->taken_up ? command->commands->terminal : command->runner;
	if (hearer && command->has_result)
		peer_send(hearer,
			  &(struct mws_msg){ .type = MWS_EXEC_RESULT,
					     .exec_result = command->result });
}

static void report(struct command *command, uint8_t status, uint32_t value,
		   struct mws_bytes diagnostic)
{
	char *text = command->diagnostic.text;
	mws_utf8_sanitize(text, sizeof(command->diagnostic.text), diagnostic.data, diagnostic.size);
	command->result =
		(struct mws_msg_exec_result){ command->id, status, value, mws_text(text) };
	command->has_result = true;
	send_result(command);
}

static void command_destroy(struct command *command)
{
	wl_list_remove(&command->link);
	pipes_destroy(command->pipes);
	orphans_destroy(command->orphans);
	peer_destroy(command->keeper);
	peer_destroy(command->runner);
	free(command);
}

static void handle_drained(void *data)
{
	struct command *command = data;
	struct commands *commands = command->commands;
	command_destroy(command);
	wl_signal_emit_mutable(&commands->events.remove, NULL);
}

/* Its processes are gone, or never came. failure is why, unless there is a result already. */
static void wind_up(struct command *command, const char *failure)
{
	if (!command->has_result || command->result.status == MWS_EXEC_STARTED)
		report(command, MWS_EXEC_FAILED, 0, mws_text(failure));
	if (command->pipes)
		pipes_drain(command->pipes);
	else
		handle_drained(command);
}

static bool handle_keeper_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (msg->type != MWS_EXEC_RESULT)
		return mws_msg_unsupported(msg, fault);
	struct command *command = data;
	const struct mws_msg_exec_result *result = &msg->exec_result;
	if (result->status == MWS_EXEC_STARTED)
		command->shell_pid = result->value;
	report(command, result->status, result->value, result->diagnostic);
	return true;
}

static void handle_processes_gone(void *data)
{
	wind_up(data, "mws-exec was killed, so the exit status is lost");
}

static void handle_keeper_closed(void *data)
{
	struct command *command = data;
	int status = 0;
	waitpid(command->keeper_pid, &status, 0);
	if (WIFSIGNALED(status) && command->shell_pid)
		command->orphans = orphans_create(command->commands->loop, command->shell_pid,
						  handle_processes_gone, command);
	if (!command->orphans)
		handle_processes_gone(command);
}

static const struct peer_listener keeper_listener = {
	.message = handle_keeper_message,
	.closed = handle_keeper_closed,
};

static bool start_keeper(struct command *command, char *helper, struct mws_bytes line,
			 const int stdio[3], struct mws_error *error)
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
	else if ((path = process_find_helper(helper, error)))
		command->keeper_pid = process_spawn(
			&(struct process_spec){ .program = path,
						.argv = (char *[]){ helper, text, NULL },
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

static struct command *command_create(struct commands *commands, uint32_t id,
				      struct mws_fault *fault)
{
	struct command *command = NULL;
	if (find(commands, id))
		mws_refuse(fault, MWS_ERROR_SESSION, "that exec_id is in use");
	else if (wl_list_length(&commands->list) >= MAX_COMMANDS)
		mws_refuse(fault, MWS_ERROR_RESOURCE, "a session may run only %d commands at once",
			   MAX_COMMANDS);
	else if (!(command = calloc(1, sizeof(*command))))
		mws_fatal(fault, MWS_ERROR_RESOURCE, "no memory for a command");
	if (!command)
		return NULL;
	*command = (struct command){ .commands = commands, .id = id };
	wl_list_insert(&commands->list, &command->link);
	return command;
}

/* helper is mws-exec, or becomes it. The command may be gone when this returns. */
static void launch(struct command *command, char *helper, struct mws_bytes line, const int stdio[3])
{
	struct commands *commands = command->commands;
	if (!commands->used)
		mws_utf8_sanitize(commands->first_line, sizeof(commands->first_line), line.data,
				  line.size);
	commands->used = true;
	wl_signal_emit_mutable(&commands->events.add, NULL);
	struct mws_error error;
	if (!start_keeper(command, helper, line, stdio, &error))
		wind_up(command, error.text);
}

static bool start(struct commands *commands, const struct mws_msg_exec_request *request,
		  bool taken_up, struct mws_fault *fault)
{
	struct command *command = command_create(commands, request->exec_id, fault);
	if (!command)
		return false;
	int stdio[3] = { -1, -1, -1 };
	struct pipes *pipes =
		pipes_create(commands->loop, command->id, stdio, handle_drained, command);
	command->pipes = pipes;
	command->taken_up = taken_up;
	if (pipes && !commands->stdio)
		pipes_release(pipes);
	else if (pipes)
		pipes_attach(pipes, taken_up ? commands->terminal : NULL);
	if (pipes)
		launch(command, "mws-exec", request->command, stdio);
	else
		command_destroy(command);
	for (int i = 0; i < 3; i++)
		if (stdio[i] >= 0)
			close(stdio[i]);
	return pipes || mws_fatal(fault, MWS_ERROR_RESOURCE, "no descriptors for a command");
}

bool commands_start_main(struct commands *commands, struct mws_bytes line, struct mws_fault *fault)
{
	return start(commands, &(struct mws_msg_exec_request){ MWS_EXEC_MAIN_ID, line }, false,
		     fault);
}

static bool handle_runner_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	return mws_fatal(fault, MWS_ERROR_PROTOCOL, "this channel is only for results");
}

static void handle_runner_closed(void *data)
{
	struct command *command = data;
	peer_destroy(command->runner);
	command->runner = NULL;
}

static const struct peer_listener runner_listener = { handle_runner_message, handle_runner_closed };

void commands_run(struct commands *commands, struct mws_bytes line, int fd)
{
	struct mws_fault fault = { .type = MWS_RUN };
	struct command *command = command_create(
		commands, MWS_EXEC_SERVER_ID_FIRST | commands->server_ids_used++, &fault);
	struct peer *runner =
		peer_create(commands->loop, fd, MWS_MAX_MESSAGE_SIZE, &runner_listener, command);
	if (command) {
		command->runner = runner;
		launch(command, "mws-exec", line, (int[]){ -1, -1, -1 });
	} else if (runner) {
		struct mws_msg refusal = mws_fault_message(&fault);
		peer_send(runner, &refusal);
		peer_destroy(runner);
	}
}

static bool start_app(struct commands *commands, const struct mws_msg_app_start *request,
		      struct mws_fault *fault)
{
	struct command *command = find(commands, request->exec_id);
	/* The link was lost before the terminal had its answer. */
	if (command && command->is_app) {
		command->taken_up = true;
		send_result(command);
		return true;
	}
	if ((command = command_create(commands, request->exec_id, fault))) {
		command->is_app = command->taken_up = true;
		launch(command, "mws-launch", request->id, (int[]){ -1, -1, -1 });
	} else if (fault->code == MWS_ERROR_RESOURCE && !fault->fatal) {
		/* An error would not say which of several programs it is about. */
		peer_send(commands->terminal,
			  &(struct mws_msg){ .type = MWS_EXEC_RESULT,
					     .exec_result = { request->exec_id, MWS_EXEC_FAILED, 0,
							      mws_text(fault->error.text) } });
	} else {
		return false;
	}
	return true;
}

bool commands_handle(struct commands *commands, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (msg->type == MWS_APPS_REQUEST)
		return catalogue_start(&commands->catalogue, commands->loop, commands->terminal,
				       &msg->apps_request, fault);
	if (msg->type == MWS_APP_START)
		return start_app(commands, &msg->app_start, fault);
	if (msg->type == MWS_EXEC_REQUEST)
		return start(commands, &msg->exec_request, true, fault);
	/* Every one of these messages starts with its command. */
	struct command *command = find(commands, msg->exec_done.exec_id);
	bool has_pipes = command && command->pipes;
	/* It may have ended while this was on its way. */
	if (msg->type != MWS_EXEC_ATTACH)
		return !has_pipes || pipes_handle(command->pipes, msg, fault);
	if (!has_pipes || command->taken_up)
		return mws_refuse(fault, MWS_ERROR_SESSION, "there is no such command to take up");
	command->taken_up = true;
	send_result(command);
	pipes_resume(command->pipes, commands->terminal, &msg->exec_attach);
	return true;
}

void commands_attach(struct commands *commands, struct peer *terminal, bool stdio)
{
	catalogue_stop(&commands->catalogue);
	commands->terminal = terminal;
	commands->stdio = stdio;
	struct command *command;
	wl_list_for_each(command, &commands->list, link) {
		command->taken_up = false;
		if (command->pipes)
			pipes_hold(command->pipes);
	}
	if (commands->patience)
		wl_event_source_timer_update(commands->patience, PATIENCE_MS);
}

void commands_release(struct commands *commands)
{
	struct command *command, *next;
	wl_list_for_each_safe(command, next, &commands->list, link)
		if (command->pipes)
			pipes_release(command->pipes);
}

static int handle_patience(void *data)
{
	commands_release(data);
	return 0;
}

bool commands_init(struct commands *commands, struct wl_event_loop *loop)
{
	*commands = (struct commands){ .loop = loop };
	wl_list_init(&commands->list);
	wl_signal_init(&commands->events.add);
	wl_signal_init(&commands->events.remove);
	commands->patience = wl_event_loop_add_timer(loop, handle_patience, commands);
	return commands->patience;
}

void commands_finish(struct commands *commands)
{
	struct command *command, *next;
	wl_list_for_each_safe(command, next, &commands->list, link)
		command_destroy(command);
	catalogue_stop(&commands->catalogue);
	source_clear(&commands->patience);
}
