#include "compositor/session/sound.h"

#include "compositor/audio/sockets.h"
#include "compositor/ipc/activation.h"
#include "compositor/ipc/descriptors.h"
#include "compositor/ipc/helper.h"
#include "compositor/session/hook.h"
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define RESTART_US (50 * MWS_MS)
/* After this many short lives in a row, programs are turned away for a while. */
#define MAX_SHORT_LIVES 5
#define SHORT_LIFE_US (10 * MWS_SECOND)
#define RESPITE_US (30 * MWS_SECOND)
#define LAST_WORDS_US (250 * MWS_MS)
/* Past these the reader has stalled, and sound would only reach it stale. */
#define MAX_PLAYBACK_BACKLOG (4 << 20)
#define MAX_CAPTURE_BACKLOG (HELPER_MAX_BACKLOG / 2)
#define SOCKET_COUNT 2

struct sound {
	struct wl_event_loop *loop;
	int sockets[SOCKET_COUNT];
	struct wl_event_source *sources[SOCKET_COUNT], *restart_timer;
	struct peer *helper; /* null unless it runs */
	pid_t pid;
	int64_t started_us, respite_ends_us;
	int short_lives;

	struct peer *terminal;
	struct mws_msg_sound_attach terms;
	bool is_current; /* the helper has echoed the terms, so it speaks to this terminal */
	struct mws_msg_sound_link link;
	uint32_t open_ids[2]; /* a playback stream and its replacement; 0 for none */
	struct mws_msg_audio_playback_open formats[2]; /* of those */
	struct wl_signal playback;
};

static void replace_id(struct sound *sound, uint32_t old, uint32_t new)
{
	int i = sound->open_ids[0] != old;
	if (sound->open_ids[i] == old)
		sound->open_ids[i] = new;
}

static size_t get_backlog(const struct peer *peer)
{
	return mws_channel_backlog(peer_get_channel(peer));
}

static void tell_listeners(struct sound *sound, const struct mws_msg *msg)
{
	/* Each starts with its stream. */
	uint32_t id = msg->audio_playback_open.stream_id;
	struct mws_msg_audio_playback_open *format = &sound->formats[sound->open_ids[0] != id];
	if (msg->type == MWS_AUDIO_PLAYBACK_OPEN)
		*format = msg->audio_playback_open;
	else if (msg->type == MWS_AUDIO_PLAYBACK_CLOSE ||
		 (msg->type == MWS_AUDIO_PLAYBACK_DATA && format->stream_id == id))
		wl_signal_emit_mutable(&sound->playback, &(struct sound_playback){ format, msg });
}

struct wl_signal *sound_get_playback(struct sound *sound)
{
	return &sound->playback;
}

static bool handle_helper_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct sound *sound = data;
	if (msg->type == MWS_SOUND_ATTACH) {
		sound->is_current = msg->sound_attach.serial == sound->terms.serial;
		return true;
	}
	if (!sound->terminal || !sound->is_current ||
	    (msg->type == MWS_AUDIO_PLAYBACK_DATA &&
	     get_backlog(sound->terminal) > MAX_PLAYBACK_BACKLOG))
		return true;
	if (msg->type == MWS_AUDIO_PLAYBACK_OPEN) {
		sound->terms.last_stream_id = msg->audio_playback_open.stream_id;
		replace_id(sound, 0, sound->terms.last_stream_id);
	} else if (msg->type == MWS_AUDIO_PLAYBACK_CLOSE) {
		replace_id(sound, msg->audio_playback_close.stream_id, 0);
	}
	peer_send(sound->terminal, msg);
	tell_listeners(sound, msg);
	return true;
}

/* Its daemons are in its process group. */
static void end_helper(struct sound *sound)
{
	peer_destroy(sound->helper);
	sound->helper = NULL;
	kill(-sound->pid, SIGKILL);
	waitpid(sound->pid, NULL, 0);

	for (size_t i = 0; i < MWS_LENGTH(sound->open_ids); i++) {
		if (sound->open_ids[i])
			peer_send(sound->terminal,
				  &(struct mws_msg){
					  .type = MWS_AUDIO_PLAYBACK_CLOSE,
					  .audio_playback_close = { sound->open_ids[i] } });
		sound->open_ids[i] = 0;
	}
	if (sound->terminal && sound->terms.capabilities & MWS_CAP_SOUND)
		peer_send(sound->terminal, &(struct mws_msg){ .type = MWS_AUDIO_DEMAND });
}

static void listen_for_programs(struct sound *sound, bool listening)
{
	for (size_t i = 0; i < SOCKET_COUNT; i++)
		wl_event_source_fd_update(sound->sources[i], listening ? WL_EVENT_READABLE : 0);
}

static void plan_restart(struct sound *sound)
{
	int64_t now_us = mws_now_us();
	sound->short_lives =
		now_us - sound->started_us < SHORT_LIFE_US ? sound->short_lives + 1 : 0;
	if (sound->short_lives < MAX_SHORT_LIVES) {
		timer_set(sound->restart_timer, now_us + RESTART_US, now_us);
		return;
	}
	mws_log(MWS_LOG_ERROR,
		"sound keeps failing; are pipewire, wireplumber and pipewire-pulse installed?");
	sound->respite_ends_us = now_us + RESPITE_US;
	listen_for_programs(sound, true);
}

static void handle_helper_closed(void *data)
{
	end_helper(data);
	plan_restart(data);
}

static const struct peer_listener helper_listener = { handle_helper_message, handle_helper_closed };

static void send_link(struct sound *sound)
{
	if (sound->helper)
		peer_send(sound->helper,
			  &(struct mws_msg){ .type = MWS_SOUND_LINK, .sound_link = sound->link });
}

static void send_terms(struct sound *sound)
{
	sound->terms.serial++;
	sound->is_current = false;
	if (sound->helper)
		peer_send(sound->helper,
			  &(struct mws_msg){ .type = MWS_SOUND_ATTACH,
					     .sound_attach = sound->terms });
	send_link(sound);
}

/* Returns whether it runs. */
static bool start_helper(struct sound *sound)
{
	if (sound->helper || mws_now_us() < sound->respite_ends_us)
		return sound->helper;
	static char *const argv[] = { "mws-audio", NULL };
	struct mws_error error;
	listen_for_programs(sound, false);
	sound->started_us = mws_now_us();
	sound->helper = helper_start_from(sound->loop,
					  (struct process_spec){ .argv = argv,
								 .fds = { -1, -1, STDERR_FILENO },
								 .more_fds = sound->sockets,
								 .more_fd_count = SOCKET_COUNT },
					  &helper_listener, sound, &sound->pid, &error);
	if (!sound->helper) {
		mws_log(MWS_LOG_ERROR, "%s", error.text);
		plan_restart(sound);
		return false;
	}
	send_terms(sound);
	return true;
}

static int handle_restart_timer(void *data)
{
	start_helper(data);
	return 0;
}

static int handle_program(int fd, uint32_t mask, void *data)
{
	/* Turned away, it fails at once instead of waiting. */
	int program = start_helper(data) ? -1 : descriptors_accept(fd);
	if (program >= 0)
		close(program);
	return 0;
}

static void prepare_environment(const char *runtime_dir)
{
	/* Those of the desktop in which mwsd was started. */
	static const char *const foreign[] = { "PIPEWIRE_CORE",   "PIPEWIRE_NODE",
					       "PIPEWIRE_REMOTE", "PULSE_RUNTIME_PATH",
					       "PULSE_SINK",      "PULSE_SOURCE" };
	for (size_t i = 0; i < MWS_LENGTH(foreign); i++)
		unsetenv(foreign[i]);
	char server[PATH_MAX];
	snprintf(server, sizeof(server), "unix:%s/" AUDIO_PULSE_SOCKET, runtime_dir);
	setenv("PULSE_SERVER", server, 1);
	setenv("PIPEWIRE_RUNTIME_DIR", runtime_dir, 1);
}

struct sound *sound_create(struct wl_event_loop *loop, const char *runtime_dir,
			   struct mws_error *error)
{
	static const char *const names[SOCKET_COUNT] = { AUDIO_NATIVE_SOCKET, AUDIO_PULSE_SOCKET };
	prepare_environment(runtime_dir);
	mws_fail(error, "cannot set sound up: out of memory or descriptors");
	struct sound *sound = malloc(sizeof(*sound));
	if (!sound)
		return NULL;
	*sound = (struct sound){
		.loop = loop,
		.sockets = { -1, -1 },
		.restart_timer = wl_event_loop_add_timer(loop, handle_restart_timer, sound),
	};
	wl_signal_init(&sound->playback);
	char folder[PATH_MAX];
	snprintf(folder, sizeof(folder), "%s/" AUDIO_PULSE_FOLDER, runtime_dir);
	mkdir(folder, S_IRWXU);
	for (size_t i = 0; i < SOCKET_COUNT; i++) {
		sound->sockets[i] = activation_listen(runtime_dir, names[i], error);
		if (sound->sockets[i] >= 0)
			sound->sources[i] = wl_event_loop_add_fd(
				loop, sound->sockets[i], WL_EVENT_READABLE, handle_program, sound);
		if (!sound->sources[i] || !sound->restart_timer) {
			sound_destroy(sound);
			return NULL;
		}
	}
	return sound;
}

void sound_destroy(struct sound *sound)
{
	if (!sound)
		return;
	if (sound->helper) {
		struct mws_channel *channel = peer_get_channel(sound->helper);
		int64_t deadline_us = mws_now_us() + LAST_WORDS_US;
		shutdown(mws_channel_get_fd(channel), SHUT_WR);
		for (struct mws_msg msg; mws_channel_await(channel, deadline_us, &msg);)
			handle_helper_message(sound, &msg, NULL);
		end_helper(sound);
	}
	source_clear(&sound->restart_timer);
	for (size_t i = 0; i < SOCKET_COUNT; i++) {
		source_clear(&sound->sources[i]);
		if (sound->sockets[i] >= 0)
			close(sound->sockets[i]);
	}
	free(sound);
}

void sound_attach(struct sound *sound, struct peer *terminal, uint32_t capabilities)
{
	if (!sound)
		return;
	sound->terminal = terminal;
	sound->terms.attached = terminal != NULL;
	sound->terms.capabilities = capabilities;
	sound->open_ids[0] = sound->open_ids[1] = 0;
	send_terms(sound);
}

static bool has_moved(uint64_t told, uint64_t now, uint64_t slack)
{
	return MWS_MAX(told, now) - MWS_MIN(told, now) > slack;
}

void sound_set_link(struct sound *sound, const struct mws_msg_budget *budget)
{
	if (!sound ||
	    (!has_moved(sound->link.bytes_per_s, budget->guessed_bytes_per_s,
			sound->link.bytes_per_s / 8) &&
	     !has_moved(sound->link.rtt_us, budget->rtt_us, 2 * MWS_MS)))
		return;
	sound->link.bytes_per_s = budget->guessed_bytes_per_s;
	sound->link.rtt_us = budget->rtt_us;
	send_link(sound);
}

void sound_set_picture_delay(struct sound *sound, int64_t delay_us)
{
	if (!sound || !has_moved(sound->link.picture_delay_us, delay_us, 5 * MWS_MS))
		return;
	sound->link.picture_delay_us = delay_us;
	send_link(sound);
}

static const char *find_objection(struct sound *sound)
{
	if (!(sound->terms.capabilities & MWS_GRANT_MICROPHONE))
		return "this host takes no microphones";
	return start_helper(sound) ? NULL : "the session's sound is not working";
}

bool sound_handle(struct sound *sound, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (!sound)
		return mws_msg_unsupported(msg, fault);
	const char *objection = msg->type == MWS_AUDIO_CAPTURE_OPEN ? find_objection(sound) : NULL;
	if (objection) {
		peer_send(sound->terminal,
			  &(struct mws_msg){
				  .type = MWS_AUDIO_CAPTURE_REJECT,
				  .audio_capture_reject = { msg->audio_capture_open.stream_id,
							    mws_text(objection) } });
		return true;
	}
	if (msg->type == MWS_AUDIO_PLAYBACK_REJECT)
		replace_id(sound, msg->audio_playback_reject.stream_id, 0);
	if (!sound->helper)
		return msg->type == MWS_AUDIO_CAPTURE_CLOSE || msg->type == MWS_AUDIO_DEVICES ||
			mws_refuse(fault, MWS_ERROR_SESSION, "no sound stream is open");
	if (msg->type != MWS_AUDIO_CAPTURE_DATA || get_backlog(sound->helper) < MAX_CAPTURE_BACKLOG)
		peer_send(sound->helper, msg);
	return true;
}
