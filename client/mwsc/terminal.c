#include "client/mwsc/terminal.h"

#include "client/mwsc/command.h"
#include "client/mwsc/connection.h"
#include "client/mwsc/desk/desk.h"
#include "client/mwsc/display/display.h"
#include "client/mwsc/gamepads/gamepads.h"
#include "client/mwsc/menu/badges.h"
#include "client/mwsc/menu/launcher.h"
#include "client/mwsc/menu/menu.h"
#include "client/mwsc/sound/sound.h"
#include "client/mwsc/stats.h"
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#define STATS_INTERVAL_US MWS_SECOND
/* How long a host may take to confirm that we are leaving, beyond four round trips. */
#define PARTING_US (2 * MWS_SECOND)

/* Where each part's descriptors are in the array that is polled. */
enum {
	AT_SIGNAL,
	AT_SOUND,
	AT_GAMEPADS,
	AT_DISPLAY,
	AT_COMMAND = AT_DISPLAY + DISPLAY_FD_COUNT,
	AT_DESK = AT_COMMAND + COMMAND_FD_COUNT,
	AT_LAUNCHER = AT_DESK + DESK_FD_COUNT,
	AT_CONNECTION = AT_LAUNCHER + LAUNCHER_FD_COUNT,
	FD_COUNT = AT_CONNECTION + CONNECTION_FD_COUNT,
};

struct terminal {
	const struct options *options;
	struct connection *connection;
	enum connection_health health;
	uint32_t session_id; /* 0 until attached, and at the greeter */
	struct command *command; /* null if the session has none for us */
	struct launcher *launcher; /* in its place, with --app */
	struct badges *badges;
	struct display *display; /* null if there is none, for the reason below */
	struct mws_error no_display;
	struct desk *desk; /* null for a screenshot */
	struct sound *sound;
	struct gamepads *gamepads;
	struct stats_sample sample;
	bool moved; /* the session is one that we did not start */
	bool told_of_no_display, display_done;
	int64_t parting_deadline_us; /* never, until we have asked to detach or leave */
	bool session_ended, released; /* the session's last word: it is over, or has let us go */
	bool disconnected;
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
	connection_send(terminal->connection, msg);
}

static bool is_parting(const struct terminal *terminal)
{
	return terminal->parting_deadline_us != MWS_NEVER;
}

static bool has_session(const struct terminal *terminal)
{
	return terminal->session_id && !terminal->session_ended && !terminal->released;
}

static void part(struct terminal *terminal, enum MwsDetachReason reason)
{
	const struct mws_client *client = connection_get_client(terminal->connection);
	connection_let_go(terminal->connection);
	if (!client || !has_session(terminal)) {
		terminal->leaving = true;
	} else if (!is_parting(terminal)) {
		terminal->parting_deadline_us =
			mws_now_us() + PARTING_US + 4 * mws_client_get_stats(client).rtt_us;
		send_message(
			terminal,
			&(struct mws_msg){ .type = MWS_SESSION_DETACH,
					   .session_detach = { .session_id = terminal->session_id,
							       .reason = reason } });
	}
}

static void handle_detach_wish(void *data)
{
	struct terminal *terminal = data;
	if (has_session(terminal))
		part(terminal, MWS_DETACH_ASKED);
}

static void handle_display_done(void *data, const struct mws_error *error)
{
	struct terminal *terminal = data;
	terminal->display_done = true;
	if (error)
		fail(terminal, error);
	/* When a desktop goes, the programs must not: they get their grace period. */
	if (!terminal->options->screenshot || !terminal->session_id)
		part(terminal, MWS_DETACH_LEAVING);
	else if (terminal->moved || terminal->options->keep || terminal->health == CONNECTION_DOWN)
		part(terminal, MWS_DETACH_ASKED);
	else if (has_session(terminal))
		send_message(terminal,
			     &(struct mws_msg){ .type = MWS_SESSION_END,
						.session_end = { terminal->session_id } });
}

static const struct display_listener display_listener = { send_message, handle_display_done,
							  handle_detach_wish };

static struct stats_sample take_sample(const struct terminal *terminal)
{
	struct stats_sample sample = { .time_us = mws_now_us(),
				       .link = mws_client_get_stats(
					       connection_get_client(terminal->connection)) };
	if (terminal->display)
		sample.pictures = display_get_stats(terminal->display);
	sample.sound = mws_sound_get_stats(sound_get_wire(terminal->sound));
	return sample;
}

/* Returns when to call it next. */
static int64_t report_stats(struct terminal *terminal)
{
	if (!terminal->options->stats || !has_session(terminal) ||
	    !connection_get_client(terminal->connection))
		return MWS_NEVER;
	if (mws_now_us() >= terminal->sample.time_us + STATS_INTERVAL_US) {
		struct stats_sample now = take_sample(terminal);
		char line[384];
		stats_format(&terminal->sample, &now, line, sizeof(line));
		terminal->sample = now;
		if (mws_log_has_room())
			mws_log(MWS_LOG_INFO, "%s", line);
	}
	return terminal->sample.time_us + STATS_INTERVAL_US;
}

/* A null line takes up the session's main command. */
static void replace_command(struct terminal *terminal, const char *line)
{
	struct mws_error error;
	command_destroy(terminal->command);
	terminal->command = command_create(line, send_message, terminal, &error);
	if (!terminal->command)
		leave(terminal, &error);
}

static void start_apps(struct terminal *terminal)
{
	const struct mws_client *client = connection_get_client(terminal->connection);
	struct mws_error error;
	if (menu_check_host(terminal->options, mws_client_get_capabilities(client), &error))
		launcher_attach(terminal->launcher);
	else
		leave(terminal, &error);
}

static void handle_attached(void *data, uint32_t session_id, uint32_t seat_id,
			    enum connection_arrival arrival)
{
	struct terminal *terminal = data;
	const struct options *options = terminal->options;
	terminal->session_id = session_id;
	terminal->session_ended = false;
	terminal->moved |= arrival == CONNECTION_MOVED;
	if (terminal->display && !terminal->display_done)
		display_attach(
			terminal->display, seat_id,
			mws_client_get_capabilities(connection_get_client(terminal->connection)),
			arrival == CONNECTION_RETURNED);
	if (terminal->desk && session_id)
		desk_attach(
			terminal->desk,
			mws_client_get_capabilities(connection_get_client(terminal->connection)),
			arrival == CONNECTION_RETURNED);
	sound_attach(terminal->sound, connection_get_client(terminal->connection));
	gamepads_attach(terminal->gamepads, seat_id,
			session_id ? mws_client_get_capabilities(
					     connection_get_client(terminal->connection))
				   : 0);
	terminal->sample = take_sample(terminal);
	if (!session_id) {
		command_destroy(terminal->command);
		terminal->command = NULL;
		return;
	}
	if (options->values.quality)
		send_message(terminal,
			     &(struct mws_msg){ .type = MWS_VIDEO_QUALITY,
						.video_quality = { options->values.quality } });
	if (options->keep)
		send_message(terminal,
			     &(struct mws_msg){ .type = MWS_SESSION_KEEP,
						.session_keep = { session_id } });
	/* A screenshot only looks: it leaves a resumed command's input and output alone. */
	if (terminal->launcher)
		start_apps(terminal);
	else if (arrival == CONNECTION_NEW && options->command)
		replace_command(terminal, options->command);
	else if (arrival == CONNECTION_MOVED && !options->screenshot)
		replace_command(terminal, NULL);
	else if (arrival == CONNECTION_RETURNED && terminal->command)
		command_resume(terminal->command);
	/* Our last request went down with the link. */
	if (terminal->display_done)
		part(terminal, MWS_DETACH_ASKED);
}

static void handle_health(void *data, enum connection_health health)
{
	struct terminal *terminal = data;
	const char *host = terminal->options->target.host;
	if (terminal->health == CONNECTION_WELL && mws_log_has_room())
		mws_log(MWS_LOG_INFO, "%s %s; reconnecting to session %u",
			health == CONNECTION_SILENT ? "no answer from" : "lost the connection to",
			host, terminal->session_id);
	else if (health == CONNECTION_WELL && mws_log_has_room())
		mws_log(MWS_LOG_INFO, "reconnected to %s", host);
	terminal->health = health;
	if (terminal->launcher)
		launcher_set_waiting(terminal->launcher, health != CONNECTION_WELL);
	if (health == CONNECTION_DOWN)
		sound_attach(terminal->sound, NULL);
	if (!terminal->display || terminal->display_done)
		return;
	if (health == CONNECTION_DOWN)
		display_unplug(terminal->display);
	display_set_waiting(terminal->display, health != CONNECTION_WELL);
}

static void handle_refusal(struct terminal *terminal, const struct mws_msg_error *refusal)
{
	struct mws_error error;
	mws_fail(&error, "%s refused %s: %.*s", terminal->options->target.host,
		 mws_msg_name(refusal->offending_type), MWS_TEXT_ARGS(refusal->description));
	/* The main command may be long gone, and have left windows behind. */
	if (refusal->offending_type == MWS_EXEC_ATTACH && terminal->command)
		command_cut_off(terminal->command);
	/* Others are everyday races, such as input for a window that has just closed. */
	if (refusal->offending_type == MWS_EXEC_REQUEST || refusal->offending_type == MWS_APP_START)
		leave(terminal, &error);
	else
		mws_log(refusal->error_code == MWS_ERROR_RESOURCE ? MWS_LOG_INFO : MWS_LOG_DEBUG,
			"%s", error.text);
}

static void handle_release(struct terminal *terminal, const struct mws_msg_session_detach *detach)
{
	terminal->released = true;
	sound_attach(terminal->sound, NULL);
	connection_let_go(terminal->connection);
	if (detach->reason == MWS_DETACH_TAKEN_OVER) {
		struct mws_error error;
		mws_fail(&error,
			 "session %u was taken over by a terminal at %.*s; take it back with: "
			 "mwsc --resume=%u%s",
			 terminal->session_id, MWS_TEXT_ARGS(detach->origin), terminal->session_id,
			 terminal->options->way_back);
		fail(terminal, &error);
	} else if (*terminal->failure->text) {
		terminal->leaving = true;
	}
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct terminal *terminal = data;
	if (terminal->leaving)
		return true;
	if (msg->type == MWS_EXEC_RESULT && terminal->launcher) {
		launcher_handle(terminal->launcher, &msg->exec_result);
		return true;
	}
	switch (msg->type) {
	case MWS_EXEC_RESULT:
	case MWS_EXEC_DATA:
	case MWS_EXEC_CREDIT:
	case MWS_EXEC_ATTACHED:
		return terminal->command ? command_handle(terminal->command, msg, fault)
					 : mws_msg_unsupported(msg, fault);
	case MWS_NOTIFY:
	case MWS_NOTIFY_CLOSE:
	case MWS_TRAY_ICON:
	case MWS_TRAY_MENU:
	case MWS_TRAY_REMOVE:
	case MWS_OPEN_LINK:
	case MWS_FILES_OFFER:
	case MWS_FILES_REQUEST:
	case MWS_FILES_DATA:
	case MWS_FILES_ACK:
	case MWS_FILES_END:
		return terminal->desk ? desk_handle(terminal->desk, msg, fault)
				      : mws_msg_unsupported(msg, fault);
	case MWS_SESSION_ENDED:
		terminal->session_ended = true;
		mws_sound_wind_down(sound_get_wire(terminal->sound));
		connection_let_go(terminal->connection);
		return true;
	case MWS_SESSION_DETACH:
		handle_release(terminal, &msg->session_detach);
		return true;
	case MWS_RUMBLE:
		gamepads_rumble(terminal->gamepads, msg);
		return true;
	case MWS_ERROR:
		handle_refusal(terminal, &msg->error);
		return true;
	default:
		break;
	}
	if (msg->stream == MWS_STREAM_AUDIO)
		return terminal->released ||
			mws_sound_handle(sound_get_wire(terminal->sound), msg, mws_now_us(), fault);
	if (terminal->display)
		return terminal->display_done || terminal->released ||
			badges_pass(terminal->badges, terminal->display, msg, fault);
	if (msg->type == MWS_WINDOW_CREATED && !terminal->told_of_no_display) {
		terminal->told_of_no_display = true;
		mws_log(MWS_LOG_ERROR,
			"the command opened a window, which cannot be shown: %s; run mwsc on a "
			"desktop, or use --screenshot",
			terminal->no_display.text);
	}
	return true;
}

static void handle_ended(void *data, const struct mws_error *why)
{
	struct terminal *terminal = data;
	terminal->disconnected = true;
	mws_sound_wind_down(sound_get_wire(terminal->sound));
	bool whole = !terminal->command || command_cut_off(terminal->command);
	if (!terminal->released && !(terminal->session_ended && (whole || terminal->moved)))
		fail(terminal, why);
}

static const struct connection_listener connection_listener = { handle_attached, handle_message,
								handle_health, handle_ended };

static void handle_signal(struct terminal *terminal, int signal_fd)
{
	struct signalfd_siginfo info;
	if (read(signal_fd, &info, sizeof(info)) != sizeof(info))
		return;
	if (info.ssi_signo == SIGUSR1 && terminal->session_id) {
		handle_detach_wish(terminal);
		return;
	}
	struct mws_error error;
	mws_fail(&error, "stopped by SIG%s", sigabbrev_np(info.ssi_signo));
	if (has_session(terminal))
		mws_fail(&error, "%s; session %u runs on; resume it with: mwsc --resume=%u%s",
			 error.text, terminal->session_id, terminal->session_id,
			 terminal->options->way_back);
	fail(terminal, &error);
	terminal->leaving |= is_parting(terminal);
	part(terminal, MWS_DETACH_LEAVING);
}

/* Streams overtake each other: output may still be on its way after the session's last word. */
static bool is_over(const struct terminal *terminal)
{
	if (terminal->leaving ||
	    (!terminal->released && mws_now_us() >= terminal->parting_deadline_us))
		return true;
	return (terminal->session_ended || terminal->released || terminal->disconnected) &&
		(!terminal->command || command_is_drained(terminal->command)) &&
		!mws_sound_is_playing(sound_get_wire(terminal->sound));
}

static void turn(struct terminal *terminal, int signal_fd)
{
	struct pollfd fds[FD_COUNT];
	for (size_t i = 0; i < FD_COUNT; i++)
		fds[i] = (struct pollfd){ .fd = -1, .events = POLLIN };
	bool has_display = terminal->display && !terminal->display_done;
	int64_t deadline_us = report_stats(terminal);
	int64_t display_us =
		has_display ? display_prepare(terminal->display, &fds[AT_DISPLAY]) : MWS_NEVER;
	int64_t desk_us = terminal->desk ? desk_prepare(terminal->desk, &fds[AT_DESK]) : MWS_NEVER;
	deadline_us = MWS_MIN(deadline_us, desk_us);
	int64_t sound_us = sound_prepare(
		terminal->sound, connection_get_client(terminal->connection), &fds[AT_SOUND]);
	deadline_us = MWS_MIN(deadline_us, sound_us);
	fds[AT_GAMEPADS] = gamepads_prepare(terminal->gamepads,
					    has_display && display_has_keyboard(terminal->display));
	int64_t launcher_us = terminal->launcher
		? launcher_prepare(terminal->launcher, &fds[AT_LAUNCHER])
		: MWS_NEVER;
	deadline_us = MWS_MIN(deadline_us, launcher_us);
	/* After those, since this sends what they have queued. */
	int64_t connection_us = connection_prepare(terminal->connection, &fds[AT_CONNECTION]);
	if (terminal->command)
		command_prepare(terminal->command, &fds[AT_COMMAND]);
	fds[AT_SIGNAL].fd = signal_fd;
	if (!terminal->released)
		deadline_us = MWS_MIN(deadline_us, terminal->parting_deadline_us);
	deadline_us = MWS_MIN(deadline_us, MWS_MIN(display_us, connection_us));

	mws_poll_until(fds, FD_COUNT, is_over(terminal) ? 0 : deadline_us);

	sound_dispatch(terminal->sound, &fds[AT_SOUND]);
	gamepads_dispatch(terminal->gamepads, &fds[AT_GAMEPADS]);
	if (has_display)
		display_dispatch(terminal->display, &fds[AT_DISPLAY]);
	if (terminal->command)
		command_dispatch(terminal->command, &fds[AT_COMMAND]);
	if (terminal->desk)
		desk_dispatch(terminal->desk, &fds[AT_DESK]);
	if (terminal->launcher)
		launcher_dispatch(terminal->launcher, &fds[AT_LAUNCHER]);
	connection_dispatch(terminal->connection, &fds[AT_CONNECTION]);
	if (fds[AT_SIGNAL].revents)
		handle_signal(terminal, signal_fd);
}

static int status_after_detaching(const struct terminal *terminal)
{
	const struct options *options = terminal->options;
	uint32_t id = terminal->session_id;
	if (terminal->released) {
		if (!terminal->display_done)
			mws_log(MWS_LOG_INFO,
				"session %u is detached; resume it with: mwsc --resume=%u%s", id,
				id, options->way_back);
		return EXIT_SUCCESS;
	}
	mws_fail(terminal->failure,
		 "%s does not answer, so session %u is left in its grace period; resume it with: "
		 "mwsc --resume=%u%s",
		 options->target.host, id, id, options->way_back);
	return COMMAND_STATUS_FAILED;
}

static int exit_status(const struct terminal *terminal)
{
	if (*terminal->failure->text)
		return COMMAND_STATUS_FAILED;
	if (!terminal->session_id)
		return EXIT_SUCCESS;
	if (!terminal->session_ended)
		return status_after_detaching(terminal);
	if (terminal->display_done)
		return EXIT_SUCCESS;
	int status = terminal->command ? command_get_status(terminal->command) : -1;
	if (terminal->options->screenshot) {
		mws_fail(terminal->failure,
			 "the session ended before it showed a window: no screenshot");
		return status > 0 ? status : COMMAND_STATUS_FAILED;
	}
	if (status >= 0 || !terminal->command || command_is_unknown(terminal->command))
		return MWS_MAX(status, EXIT_SUCCESS);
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
		: display_create(&display_listener, terminal, &terminal->no_display);
	if (terminal->display || screenshot || !terminal->options->target.greeter_policy)
		return terminal->display || !screenshot;
	return mws_fail(&terminal->no_display,
			"the greeter cannot be shown: %s; run mwsc on a desktop, or name a "
			"command",
			terminal->no_display.text);
}

int terminal_run(const struct options *options, const struct mws_identity *device, int signal_fd,
		 struct mws_error *failure)
{
	struct terminal terminal = { .options = options,
				     .parting_deadline_us = MWS_NEVER,
				     .failure = failure };
	*failure->text = '\0';
	if (options->errand == OPTIONS_APP) {
		terminal.launcher =
			launcher_create(options, signal_fd, send_message, &terminal, failure);
		if (!terminal.launcher)
			return *failure->text ? COMMAND_STATUS_FAILED : EXIT_SUCCESS;
	}
	terminal.sound = sound_create(options, send_message, &terminal);
	terminal.gamepads = gamepads_create(options->values.gamepads, send_message, &terminal);
	/* Early, so that its first packet travels while the display is being opened. */
	if (terminal.sound && terminal.gamepads)
		terminal.connection = connection_create(options, device, &connection_listener,
							&terminal, failure);
	else
		mws_fail(failure, "out of memory");
	if (!terminal.connection) {
		launcher_destroy(terminal.launcher, failure);
		gamepads_destroy(terminal.gamepads);
		sound_destroy(terminal.sound);
		return COMMAND_STATUS_FAILED;
	}
	if (terminal.launcher)
		terminal.badges = badges_create(options->menu.host);
	if (!open_display(&terminal))
		leave(&terminal, &terminal.no_display);
	if (!options->screenshot)
		terminal.desk = desk_create((struct outlet){ .host = options->target.host,
							     .send = send_message,
							     .data = &terminal },
					    options->values.open_links);
	display_set_courier(terminal.display,
			    desk_open_files(terminal.desk, !options->values.trusts_files,
					    options->values.download_folder));
	while (!is_over(&terminal))
		turn(&terminal, signal_fd);
	sound_destroy(terminal.sound);
	display_destroy(terminal.display);
	desk_destroy(terminal.desk);
	connection_destroy(terminal.connection);
	gamepads_destroy(terminal.gamepads);
	int status = exit_status(&terminal);
	command_destroy(terminal.command);
	badges_destroy(terminal.badges);
	return launcher_destroy(terminal.launcher, failure) ? status : COMMAND_STATUS_FAILED;
}
