/*
 * mws-audio: a session's sound. mws-session starts it when a program first knocks, relays its
 * messages, and starts it again if it fails.
 */
#include "compositor/audio/bridge.h"
#include "compositor/audio/daemons.h"
#include "compositor/audio/sockets.h"
#include "protocol/wire/channel.h"
#include <pipewire/thread.h>
#include <pthread.h>
#include <signal.h>

#define MAX_BACKLOG (4 << 20)
/* Past this the session is not reading, and sound would only reach it stale. */
#define MAX_SOUND_BACKLOG (1 << 20)

struct audio {
	struct pw_loop *loop;
	struct mws_channel *session;
	struct spa_source *session_source;
	struct daemons *daemons;
	struct pw_context *context;
	struct mws_pipewire *pipewire;
	struct bridge *bridge;
	bool wants_write, over, failed;
};

static void handle_failure(void *data)
{
	struct audio *audio = data;
	audio->over = audio->failed = true;
}

static void handle_send(void *data, const struct mws_msg *msg)
{
	struct audio *audio = data;
	if (msg->type != MWS_AUDIO_PLAYBACK_DATA ||
	    mws_channel_backlog(audio->session) < MAX_SOUND_BACKLOG)
		mws_channel_send(audio->session, msg);
}

static void handle_bridge_ready(void *data)
{
	struct audio *audio = data;
	daemons_admit_native(audio->daemons);
}

static const struct bridge_listener bridge_listener = { handle_send, handle_bridge_ready,
							handle_failure };

static void handle_default_devices(void *data, uint32_t speaker_mask, uint32_t microphone_mask)
{
	struct audio *audio = data;
	if (speaker_mask && microphone_mask)
		daemons_admit_pulse(audio->daemons);
}

static const struct mws_pipewire_listener pipewire_listener = { handle_default_devices,
								handle_failure };

static void handle_session(void *data, int fd, uint32_t mask)
{
	struct audio *audio = data;
	if (mask & ~SPA_IO_OUT && !mws_channel_read(audio->session))
		audio->over = true;
	struct mws_frame frame;
	while (mws_channel_next(audio->session, &frame)) {
		struct mws_msg msg;
		struct mws_fault fault;
		if (mws_msg_unpack(frame, &msg, &fault) &&
		    bridge_handle(audio->bridge, &msg, &fault))
			continue;
		msg = mws_fault_message(&fault);
		mws_channel_send(audio->session, &msg);
	}
}

static void flush(struct audio *audio)
{
	audio->over |= !mws_channel_flush(audio->session);
	bool wants_write = mws_channel_backlog(audio->session) > 0;
	if (wants_write != audio->wants_write)
		pw_loop_update_io(audio->loop, audio->session_source,
				  SPA_IO_IN | (wants_write ? SPA_IO_OUT : 0));
	audio->wants_write = wants_write;
}

static bool audio_init(struct audio *audio, struct mws_error *error)
{
	audio->session = mws_channel_create(PROCESS_PARENT_FD, MAX_BACKLOG);
	if (!audio->session)
		return mws_fail(error, "only mws-session starts this program");
	if (!daemons_prepare(error))
		return false;
	pw_init(NULL, NULL);
	audio->loop = pw_loop_new(NULL);
	if (!audio->loop)
		return mws_fail(error, "cannot load PipeWire's plugins: %s", strerror(errno));
	pw_loop_enter(audio->loop);
	if (!(audio->daemons = daemons_create(audio->loop, handle_failure, audio, error)))
		return false;
	audio->context = pw_context_new(audio->loop, NULL, 0);
	if (!audio->context)
		return mws_fail(error, "cannot load PipeWire's modules: %s", strerror(errno));
	/* This thread is in the graph, so it asks for the priority that PipeWire's own would. */
	struct spa_thread_utils *threads =
		pw_context_get_object(audio->context, SPA_TYPE_INTERFACE_ThreadUtils);
	mws_pipewire_hurry_thread();
	if (threads)
		spa_thread_utils_acquire_rt(threads, (struct spa_thread *)pthread_self(), -1);

	audio->pipewire = mws_pipewire_connect(audio->context, DAEMONS_MANAGER_SOCKET,
					       &pipewire_listener, audio, error);
	if (!audio->pipewire)
		return false;
	audio->bridge =
		bridge_create(mws_pipewire_get_core(audio->pipewire), &bridge_listener, audio);
	audio->session_source = pw_loop_add_io(audio->loop, PROCESS_PARENT_FD, SPA_IO_IN, false,
					       handle_session, audio);
	return (audio->bridge && audio->session_source) ||
		mws_fail(error, "out of memory or descriptors");
}

static void audio_finish(struct audio *audio)
{
	bridge_destroy(audio->bridge);
	if (audio->session)
		mws_channel_flush(audio->session);
	if (audio->session_source)
		pw_loop_destroy_source(audio->loop, audio->session_source);
	mws_channel_destroy(audio->session);
	mws_pipewire_destroy(audio->pipewire);
	if (audio->context)
		pw_context_destroy(audio->context);
	daemons_destroy(audio->daemons);
	if (audio->loop) {
		pw_loop_leave(audio->loop);
		pw_loop_destroy(audio->loop);
		pw_deinit();
	}
}

int main(void)
{
	mws_log_init("mws-audio", MWS_LOG_INFO);
	signal(SIGPIPE, SIG_IGN);
	struct audio audio = { 0 };
	struct mws_error error;
	if (!audio_init(&audio, &error)) {
		mws_log(MWS_LOG_ERROR, "%s", error.text);
		handle_failure(&audio);
	}
	while (audio.loop && !audio.over) {
		pw_loop_iterate(audio.loop, -1);
		flush(&audio);
	}
	audio_finish(&audio);
	return audio.failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
