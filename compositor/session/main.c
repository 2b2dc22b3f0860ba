/*
 * mws-session: the compositor of one session. It runs as the user, under an mws-monitor.
 * With --greeter it runs under mwsd, and its only program is the one at its standard input.
 */
#include "compositor/ipc/confine.h"
#include "compositor/ipc/descendants.h"
#include "compositor/ipc/descriptors.h"
#include "compositor/session/attachment.h"
#include "compositor/session/bus.h"
#include "compositor/session/desk_files.h"
#include "compositor/session/files.h"
#include "compositor/session/gpu/gpu.h"
#include "compositor/session/guests/calls.h"
#include "compositor/session/hook.h"
#include "compositor/session/lifetime.h"
#include "compositor/session/native/programs.h"
#include "compositor/session/nests.h"
#include "compositor/session/shell.h"
#include "compositor/session/sound.h"
#include "compositor/session/summary.h"
#include "compositor/session/wsi.h"
#include "protocol/util/process.h"
#include "protocol/util/secrets.h"
#include "xwayland/xwayland.h"
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wlr/util/log.h>

/* Lets a program that is slow to read fall this far behind before libwayland drops it. */
#define CLIENT_BUFFER_SIZE (1 << 20)

/* Only this file sees the whole. */
struct session {
	struct wl_display *display;
	struct surfaces surfaces;
	struct outputs outputs;
	struct windows windows;
	struct seats seats;
	struct shell shell;
	struct nests nests;
	struct natives natives;
	struct programs *programs;
	struct wsi *wsi;
	struct xwayland *xwayland;
	struct bus bus;
	struct desk desk;
	struct files files;
	struct commands commands;
	struct guests guests;
	struct lifetime lifetime;
	struct summary summary;

	struct peer *monitor;
	bool orphaned; /* the monitor was killed */
	struct wl_event_source *sigterm;
	struct attachment_target target;
	struct wl_list attachments;
	struct wl_listener first_output;
};

static void drop_attachment(struct attachment *attachment)
{
	wl_list_remove(&attachment->link);
	attachment_destroy(attachment);
}

/* There is one at most. */
static struct attachment *get_attachment(const struct session *session)
{
	struct attachment *attachment;
	return wl_list_empty(&session->attachments)
		? NULL
		: wl_container_of(session->attachments.next, attachment, link);
}

static void report_gone(struct session *session, uint32_t serial)
{
	peer_send(session->monitor,
		  &(struct mws_msg){ .type = MWS_ATTACHMENT_GONE, .attachment_gone = { serial } });
	/* Nothing has run here, so there is nothing to come back to. */
	session->lifetime.over |= !session->commands.used;
}

static void handle_attachment_gone(void *data, struct attachment *attachment)
{
	report_gone(data, attachment->terms.serial);
	drop_attachment(attachment);
}

/* The monitor keeps the session's state, and so decides. */
static void handle_request(void *data, struct attachment *attachment, const struct mws_msg *msg)
{
	struct session *session = data;
	if (msg->type != MWS_SESSION_DETACH) {
		peer_send(session->monitor, msg);
		return;
	}
	uint8_t reason = MWS_MIN(msg->session_detach.reason, MWS_DETACH_LEAVING);
	peer_send(session->monitor,
		  &(struct mws_msg){ .type = MWS_ATTACHMENT_RELEASE,
				     .attachment_release = { attachment->terms.serial, reason } });
}

static void handle_end(void *data)
{
	struct session *session = data;
	session->lifetime.over = true;
}

static int handle_sigterm(int signal, void *data)
{
	handle_end(data);
	return 0;
}

static void attach(struct session *session, const struct mws_msg_attach *terms, int fd)
{
	struct attachment *attachment = get_attachment(session);
	if (attachment) {
		/* An automatic one replaces a link of its own terminal's, which has given it up. */
		if (!terms->automatic)
			attachment_dismiss(attachment, MWS_DETACH_TAKEN_OVER, terms->origin);
		drop_attachment(attachment);
	}
	char id[16];
	snprintf(id, sizeof(id), "%u", terms->session_id);
	if (terms->serial == 1)
		setenv("MWS_SESSION", id, 1);
	if (terms->serial == 1 && !session->target.is_greeter)
		session->surfaces.gpu =
			gpu_create(session->display, session->outputs.backend, terms->session_id,
				   &session->surfaces.events.revoke);
	if (terms->serial == 1 && terms->capabilities & MWS_CAP_LINKS)
		desk_files_claim_links();
	session->natives.session_id = terms->session_id;
	session->natives.seat_id = terms->seat_id;
	attachment = attachment_create(&session->target, terms, fd);
	struct mws_fault fault;
	if (terms->command.size && !commands_start_main(&session->commands, terms->command, &fault))
		mws_log(MWS_LOG_ERROR, "session %s: %s", id, fault.error.text);
	if (attachment)
		wl_list_insert(&session->attachments, &attachment->link);
	else
		report_gone(session, terms->serial);
}

static void release(struct session *session, enum MwsDetachReason reason)
{
	struct attachment *attachment = get_attachment(session);
	if (attachment) {
		attachment_dismiss(attachment, reason, mws_text(NULL));
		handle_attachment_gone(session, attachment);
	}
	commands_release(&session->commands);
}

static bool handle_monitor_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct session *session = data;
	if (msg->type == MWS_ATTACHMENT_RELEASE) {
		release(session, msg->attachment_release.reason);
		return true;
	}
	if (msg->type == MWS_RUMBLE ||
	    (msg->type == MWS_ERROR && msg->error.offending_type == MWS_GAMEPAD)) {
		if (get_attachment(session))
			attachment_pass_gamepad_news(get_attachment(session), *msg);
		return true;
	}
	if (msg->type == MWS_COURIER_SEND) {
		int caller = mws_channel_take_fd(peer_get_channel(session->monitor));
		if (caller >= 0)
			mws_courier_send(session->files.courier, caller);
		return true;
	}
	if (calls_are_for_guests(msg->type)) {
		calls_take(&session->guests, msg,
			   mws_channel_take_fd(peer_get_channel(session->monitor)));
		return true;
	}
	if (msg->type != MWS_ATTACH && msg->type != MWS_RUN)
		return mws_msg_unsupported(msg, fault);
	int fd = mws_channel_take_fd(peer_get_channel(session->monitor));
	if (fd >= 0 && msg->type == MWS_RUN)
		commands_run(&session->commands, msg->run.command, fd);
	else if (fd >= 0)
		attach(session, &msg->attach, fd);
	else if (msg->type == MWS_ATTACH)
		report_gone(session, msg->attach.serial);
	return true;
}

static void handle_monitor_closed(void *data)
{
	struct session *session = data;
	session->orphaned = true;
	handle_end(session);
}

static const struct peer_listener monitor_listener = {
	.message = handle_monitor_message,
	.closed = handle_monitor_closed,
};

MWS_PRINTF(2, 0)
static void handle_wlroots_log(enum wlr_log_importance importance, const char *format, va_list args)
{
	/* What wlroots calls an error is nearly always a program's, and that program is told. */
	mws_vlog(MWS_LOG_DEBUG, format, args);
}

/* Points the session's programs at us, and away from whatever desktop mwsd was started in. */
static bool prepare_environment(struct session *session, struct mws_error *error)
{
	static const char *const foreign[] = {
		"DISPLAY",  "XAUTHORITY",      "WAYLAND_SOCKET",
		"SWAYSOCK", "SESSION_MANAGER", "AT_SPI_BUS_ADDRESS"
	};
	const char *runtime_dir = getenv("XDG_RUNTIME_DIR");
	const char *socket = runtime_dir ? wl_display_add_socket_auto(session->display) : NULL;
	if (!socket)
		return mws_fail(error, "cannot make a Wayland socket in XDG_RUNTIME_DIR");
	for (size_t i = 0; i < MWS_LENGTH(foreign); i++)
		unsetenv(foreign[i]);
	setenv("WAYLAND_DISPLAY", socket, 1);
	setenv("XDG_SESSION_TYPE", "wayland", 1);
	session->programs = programs_create(&session->natives, runtime_dir, error);
	if (!session->programs)
		return false;
	session->wsi = wsi_create(session->display, &session->surfaces, &session->natives,
				  runtime_dir, socket);
	if (!session->wsi)
		return mws_fail(error, "cannot set Vulkan's surfaces up: out of memory");
	session->xwayland = xwayland_create(session->display, &session->surfaces, &session->windows,
					    session->seats.list, error);
	if (!session->xwayland)
		mws_log(MWS_LOG_ERROR, "%s; going on without X11", error->text);
	session->target.sound =
		sound_create(wl_display_get_event_loop(session->display), runtime_dir, error);
	if (!session->target.sound)
		mws_log(MWS_LOG_ERROR, "%s; going on without sound", error->text);
	if (!bus_init(&session->bus, wl_display_get_event_loop(session->display), runtime_dir,
		      error))
		return false;
	desk_serve(&session->desk, &session->bus);
	return true;
}

/* The greeter waits until now, so that its first picture suits the terminal's screen. */
static void handle_first_output(struct wl_listener *listener, void *data)
{
	struct session *session = wl_container_of(listener, session, first_output);
	unhook(listener);
	session->lifetime.over |= !wl_client_create(session->display, STDIN_FILENO);
}

static bool session_init(struct session *session, bool is_greeter, struct mws_error *error)
{
	struct wl_display *display = session->display = wl_display_create();
	mws_fail(error, "cannot set the compositor up: out of memory or descriptors");
	if (!display || !surfaces_init(&session->surfaces, display) ||
	    !outputs_init(&session->outputs, display))
		return false;
	wl_display_set_default_max_buffer_size(display, CLIENT_BUFFER_SIZE);
	struct wl_event_loop *loop = wl_display_get_event_loop(display);
	windows_init(&session->windows, loop, &session->surfaces, &session->outputs);
	natives_init(&session->natives, &session->windows);
	if (!commands_init(&session->commands, loop))
		return false;
	desk_init(&session->desk, loop);
	wl_list_init(&session->attachments);
	session->target = (struct attachment_target){ .windows = &session->windows,
						      .seats = &session->seats,
						      .commands = &session->commands,
						      .desk = &session->desk,
						      .natives = &session->natives,
						      .signs = &session->guests.parlour.signs,
						      .features[0] = &session->guests.feature,
						      .is_greeter = is_greeter,
						      .gone = handle_attachment_gone,
						      .request = handle_request,
						      .data = session };
	session->target.features[1] = &session->files.feature;
	session->sigterm = wl_event_loop_add_signal(loop, SIGTERM, handle_sigterm, session);
	session->monitor = peer_create(loop, PROCESS_PARENT_FD, MWS_MAX_MESSAGE_SIZE,
				       &monitor_listener, session);
	if (!session->monitor)
		return mws_fail(error, "only mws-monitor starts this program");
	if (is_greeter)
		hook(&session->outputs.events.change, &session->first_output, handle_first_output);
	summary_init(&session->summary, &session->windows, &session->commands, session->monitor);
	return session->sigterm && seats_init(&session->seats, display, &session->windows) &&
		files_init(&session->files, session->seats.list, loop) &&
		shell_init(&session->shell, display, &session->windows) &&
		nests_init(&session->nests, display, &session->windows, session->seats.list) &&
		lifetime_init(&session->lifetime, display, &session->windows, &session->commands,
			      &session->desk, &session->files) &&
		(is_greeter || prepare_environment(session, error)) &&
		guests_init(&session->guests, display, &session->seats, session->target.sound);
}

static void report_orphaning(const struct attachment *attachment)
{
	struct mws_fault fault = { 0 };
	mws_fatal(&fault, MWS_ERROR_SESSION, "session %u has ended: its monitor was killed",
		  attachment->terms.session_id);
	struct mws_msg msg = mws_fault_message(&fault);
	peer_send(attachment->terminal, &msg);
}

static void session_finish(struct session *session)
{
	/* First, so that the session is off the list by the time that its terminal hears. */
	peer_send(session->monitor, &(struct mws_msg){ .type = MWS_SESSION_ENDED });
	mws_channel_flush(peer_get_channel(session->monitor));
	summary_finish(&session->summary);
	lifetime_finish(&session->lifetime);
	commands_finish(&session->commands);
	guests_dismiss(&session->guests);
	sound_destroy(session->target.sound);
	session->target.sound = NULL;
	struct attachment *attachment = get_attachment(session);
	if (attachment) {
		if (session->orphaned)
			report_orphaning(attachment);
		attachment_say_goodbye(attachment);
		drop_attachment(attachment);
	}
	files_finish(&session->files);
	guests_finish(&session->guests);
	programs_destroy(session->programs);
	natives_finish(&session->natives);
	wl_display_destroy_clients(session->display);
	peer_destroy(session->monitor);
	source_clear(&session->sigterm);
	desk_finish(&session->desk);
	bus_finish(&session->bus);
	xwayland_destroy(session->xwayland);
	wsi_destroy(session->wsi);
	nests_finish(&session->nests);
	gpu_destroy(session->surfaces.gpu);
	shell_finish(&session->shell);
	seats_finish(&session->seats);
	windows_finish(&session->windows);
	outputs_finish(&session->outputs);
	surfaces_finish(&session->surfaces);
	wl_display_destroy(session->display);
}

int main(int argc, char **argv)
{
	mws_log_init("mws-session", MWS_LOG_INFO);
	mws_forbid_core_dumps();
	wlr_log_init(WLR_ERROR, handle_wlroots_log);
	signal(SIGPIPE, SIG_IGN);
	/* Every connection and buffer of every program takes one. */
	descriptors_raise_limit();
	descriptors_keep_spare();

	static struct session session = { .bus.socket = -1 };
	bool is_greeter = argc == 2 && strcmp(argv[1], "--greeter") == 0;
	struct mws_error error;
	if ((is_greeter && !confine_greeter(&error)) ||
	    !session_init(&session, is_greeter, &error)) {
		mws_log(MWS_LOG_ERROR, "%s", error.text);
		return EXIT_FAILURE;
	}
	struct wl_event_loop *loop = wl_display_get_event_loop(session.display);
	while (!session.lifetime.over && (wl_event_loop_dispatch(loop, -1) >= 0 || errno == EINTR))
		wl_display_flush_clients(session.display);
	session_finish(&session);
	if (session.orphaned && descendants_adopt(&error))
		descendants_end();
	return EXIT_SUCCESS;
}
