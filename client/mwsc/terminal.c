#include "client/mwsc/terminal.h"

#include "client/lib/client.h"
#include "client/mwsc/command.h"
#include "client/mwsc/display/display.h"
#include "client/mwsc/prompt.h"
#include "client/mwsc/stats.h"
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#define STATS_INTERVAL_US MWS_SECOND

/* Where each part's descriptors are in the array that is polled. */
enum {
	AT_SIGNAL,
	AT_PROMPT,
	AT_DISPLAY,
	AT_COMMAND = AT_DISPLAY + DISPLAY_FD_COUNT,
	AT_CLIENT = AT_COMMAND + COMMAND_FD_COUNT,
	FD_COUNT = AT_CLIENT + MWS_CLIENT_FD_COUNT,
};

struct terminal {
	const struct options *options;
	struct mws_client *client;
	struct prompt *prompt; /* while a question is open */
	struct command *command; /* once logged in */
	struct display *display; /* null if there is none, for the reason below */
	struct mws_error no_display;
	uint32_t session_id;
	struct stats_sample sample;
	bool unanswerable; /* a question could not be put */
	bool told_of_no_display, display_done, session_ended;
	struct mws_error *failure; /* the first of mwsc's own; empty while there is none */
	bool leaving; /* at once, whatever is still unwritten */
};

static void fail(struct terminal *terminal, const struct mws_error *error)
{
	if (!*terminal->failure->text)
		*terminal->failure = *error;
}

static void leave(struct terminal *terminal, const struct mws_error *error)
{
	fail(terminal, error);
	terminal->leaving = true;
}

static void send_message(void *data, const struct mws_msg *msg)
{
	struct terminal *terminal = data;
	mws_client_send(terminal->client, msg);
}

static void handle_display_done(void *data, const struct mws_error *error)
{
	struct terminal *terminal = data;
	terminal->display_done = true;
	if (error)
		fail(terminal, error);
	/* When a desktop goes, the programs must not: they get their grace period. */
	if (!terminal->options->screenshot || !terminal->command)
		terminal->leaving = true;
	else if (!terminal->session_ended)
		send_message(terminal,
			     &(struct mws_msg){ .type = MWS_SESSION_END,
						.session_end = { terminal->session_id } });
}

static const struct display_listener display_listener = { send_message, handle_display_done };

static struct stats_sample take_sample(const struct terminal *terminal)
{
	struct stats_sample sample = { .time_us = mws_now_us(),
				       .link = mws_client_get_stats(terminal->client) };
	if (terminal->display)
		sample.pictures = display_get_stats(terminal->display);
	return sample;
}

/* Returns when to call it next. */
static int64_t report_stats(struct terminal *terminal)
{
	if (!terminal->options->stats || !terminal->command || terminal->session_ended)
		return MWS_NEVER;
	if (mws_now_us() >= terminal->sample.time_us + STATS_INTERVAL_US) {
		struct stats_sample now = take_sample(terminal);
		char line[256];
		stats_format(&terminal->sample, &now, line, sizeof(line));
		terminal->sample = now;
		/* Skipped rather than waited for. */
		if (poll(&(struct pollfd){ .fd = STDERR_FILENO, .events = POLLOUT }, 1, 0) > 0)
			mws_log(MWS_LOG_INFO, "%s", line);
	}
	return terminal->sample.time_us + STATS_INTERVAL_US;
}

static void handle_ask(void *data, const char *question, bool secret)
{
	struct terminal *terminal = data;
	struct mws_error error;
	terminal->prompt = prompt_create(question, secret, &error);
	terminal->unanswerable = !terminal->prompt;
	if (!terminal->prompt)
		mws_log(MWS_LOG_INFO, "%s", error.text);
}

static void pass_answer(struct terminal *terminal)
{
	struct prompt *prompt = terminal->prompt;
	const char *answer;
	if (!prompt || !prompt_read(prompt, &answer))
		return;
	/* The answer may lead straight to the next question. */
	terminal->prompt = NULL;
	mws_client_answer(terminal->client, answer);
	prompt_destroy(prompt);
}

static void handle_ready(void *data, const struct mws_msg_session_info *session)
{
	struct terminal *terminal = data;
	mws_log(MWS_LOG_DEBUG, "logged in: session %u", session->session_id);
	terminal->session_id = session->session_id;
	terminal->sample = take_sample(terminal);
	if (terminal->display)
		display_attach(terminal->display, session->seat_id);
	struct mws_error error;
	terminal->command =
		command_create(terminal->options->command, send_message, terminal, &error);
	if (!terminal->command)
		leave(terminal, &error);
}

static void handle_refusal(struct terminal *terminal, const struct mws_msg_error *refusal)
{
	struct mws_error error;
	mws_fail(&error, "%s refused %s: %.*s", terminal->options->target.host,
		 mws_msg_name(refusal->offending_type), MWS_TEXT_ARGS(refusal->description));
	/* Others are everyday races, such as input for a window that has just closed. */
	if (refusal->offending_type == MWS_EXEC_REQUEST)
		leave(terminal, &error);
	else
		mws_log(refusal->error_code == MWS_ERROR_RESOURCE ? MWS_LOG_INFO : MWS_LOG_DEBUG,
			"%s", error.text);
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct terminal *terminal = data;
	if (terminal->leaving)
		return true;
	switch (msg->type) {
	case MWS_EXEC_RESULT:
	case MWS_EXEC_DATA:
	case MWS_EXEC_CREDIT:
		return command_handle(terminal->command, msg, fault);
	case MWS_SESSION_ENDED:
		terminal->session_ended = true;
		return true;
	case MWS_ERROR:
		handle_refusal(terminal, &msg->error);
		return true;
	default:
		break;
	}
	if (terminal->display)
		return terminal->display_done || display_handle(terminal->display, msg, fault);
	if (msg->type == MWS_WINDOW_CREATED && !terminal->told_of_no_display) {
		terminal->told_of_no_display = true;
		mws_log(MWS_LOG_ERROR,
			"the command opened a window, which cannot be shown: %s; run mwsc on a "
			"Wayland desktop, or use --screenshot",
			terminal->no_display.text);
	}
	return true;
}

static void handle_ended(void *data, const struct mws_error *why)
{
	struct terminal *terminal = data;
	prompt_destroy(terminal->prompt);
	terminal->prompt = NULL;
	if (!terminal->command) {
		leave(terminal, why);
		return;
	}
	if (!command_cut_off(terminal->command) || !terminal->session_ended)
		fail(terminal, why);
	terminal->session_ended = true;
}

static const struct mws_client_listener client_listener = { handle_ask, handle_ready,
							    handle_message, handle_ended };

static void handle_signal(struct terminal *terminal, int signal_fd)
{
	struct signalfd_siginfo info;
	if (read(signal_fd, &info, sizeof(info)) != sizeof(info))
		return;
	prompt_destroy(terminal->prompt);
	terminal->prompt = NULL;
	struct mws_error error;
	mws_fail(&error, "stopped by SIG%s", sigabbrev_np(info.ssi_signo));
	if (terminal->command && !terminal->session_ended)
		mws_fail(&error, "%s; session %u runs on at %s until its grace time is over",
			 error.text, terminal->session_id, terminal->options->target.host);
	leave(terminal, &error);
}

/* Streams overtake each other: output may still be on its way when the session has ended. */
static bool is_over(const struct terminal *terminal)
{
	return terminal->leaving ||
		(terminal->session_ended && command_is_drained(terminal->command));
}

static void turn(struct terminal *terminal, int signal_fd)
{
	struct pollfd fds[FD_COUNT];
	for (size_t i = 0; i < FD_COUNT; i++)
		fds[i] = (struct pollfd){ .fd = -1, .events = POLLIN };
	while (terminal->unanswerable) {
		terminal->unanswerable = false;
		mws_client_answer(terminal->client, NULL);
	}
	bool has_display = terminal->display && !terminal->display_done;
	int64_t stats_us = report_stats(terminal);
	int64_t display_us =
		has_display ? display_prepare(terminal->display, &fds[AT_DISPLAY]) : MWS_NEVER;
	/* After the display, since this sends what that has queued. */
	int64_t client_us = mws_client_prepare(terminal->client, &fds[AT_CLIENT]);
	if (terminal->command)
		command_prepare(terminal->command, &fds[AT_COMMAND]);
	fds[AT_SIGNAL].fd = signal_fd;
	fds[AT_PROMPT].fd = prompt_get_fd(terminal->prompt);

	mws_poll_until(fds, FD_COUNT,
		       is_over(terminal) ? 0 : MWS_MIN(stats_us, MWS_MIN(display_us, client_us)));

	if (has_display)
		display_dispatch(terminal->display, &fds[AT_DISPLAY]);
	if (fds[AT_PROMPT].revents)
		pass_answer(terminal);
	if (terminal->command)
		command_dispatch(terminal->command, &fds[AT_COMMAND]);
	mws_client_dispatch(terminal->client, &fds[AT_CLIENT]);
	if (fds[AT_SIGNAL].revents)
		handle_signal(terminal, signal_fd);
}

static int exit_status(const struct terminal *terminal)
{
	if (*terminal->failure->text)
		return COMMAND_STATUS_FAILED;
	if (terminal->display_done)
		return EXIT_SUCCESS;
	int status = command_get_status(terminal->command);
	if (terminal->options->screenshot) {
		mws_fail(terminal->failure,
			 "the session ended before it showed a window: no screenshot");
		return status > 0 ? status : COMMAND_STATUS_FAILED;
	}
	if (status >= 0)
		return status;
	mws_fail(terminal->failure, "the session was ended on %s while the command was running",
		 terminal->options->target.host);
	return COMMAND_STATUS_FAILED;
}

/* Without a desktop a command still runs, as with ssh. */
static bool open_display(struct terminal *terminal)
{
	const char *screenshot = terminal->options->screenshot;
	terminal->display = screenshot
		? display_create_screenshot(screenshot, &display_listener, terminal,
					    &terminal->no_display)
		: display_create_wayland(&display_listener, terminal, &terminal->no_display);
	return terminal->display || !screenshot;
}

int terminal_run(const struct options *options, const struct mws_identity *device, int signal_fd,
		 struct mws_error *failure)
{
	struct terminal terminal = { .options = options, .failure = failure };
	struct pollfd fds[MWS_CLIENT_FD_COUNT];
	terminal.client =
		mws_client_create(&options->target, device, &client_listener, &terminal, failure);
	if (!terminal.client)
		return COMMAND_STATUS_FAILED;
	*failure->text = '\0';
	/* The first packet travels while the display is being opened. */
	mws_client_prepare(terminal.client, fds);
	if (!open_display(&terminal))
		leave(&terminal, &terminal.no_display);
	while (!is_over(&terminal))
		turn(&terminal, signal_fd);
	/* A last error of ours may still be queued. */
	mws_client_prepare(terminal.client, fds);

	int status = exit_status(&terminal);
	prompt_destroy(terminal.prompt);
	display_destroy(terminal.display);
	command_destroy(terminal.command);
	mws_client_destroy(terminal.client);
	return status;
}
