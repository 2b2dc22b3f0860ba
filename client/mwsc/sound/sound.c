#include "client/mwsc/sound/sound.h"

#include "client/mwsc/sound/stream.h"
#include "protocol/util/clock.h"

#define RETRY_US MWS_SECOND

struct sound {
	const struct options *options;
	void (*send)(void *data, const struct mws_msg *msg);
	void *data;
	struct mws_sound *wire;
	bool host_takes_microphone;
	bool playing, recording; /* what the session's programs do */
	bool told_of_speaker, told_of_microphone;

	/* Each is null until it is needed. */
	struct pw_loop *loop;
	struct spa_source *wake;
	struct pw_context *context;
	struct mws_pipewire *pipewire;
	struct stream *streams[MWS_SOUND_MICROPHONE + 1];

	bool knows_devices, lost;
	uint32_t speaker_mask, microphone_mask;
	struct mws_error why_not; /* there is no connection */
	int64_t retry_us;
};

static void handle_devices(void *data, uint32_t speaker_mask, uint32_t microphone_mask)
{
	struct sound *sound = data;
	sound->knows_devices = true;
	sound->speaker_mask = sound->options->speaker ? speaker_mask : 0;
	sound->microphone_mask = microphone_mask;
	mws_sound_set_devices(sound->wire, sound->speaker_mask, microphone_mask);
}

static void handle_lost(void *data)
{
	struct sound *sound = data;
	sound->lost = true;
}

static const struct mws_pipewire_listener pipewire_listener = { handle_devices, handle_lost };

/* Waking the loop is all that it is for. */
static void handle_wake(void *data, uint64_t count)
{
}

static bool load_pipewire(struct sound *sound)
{
	if (!sound->loop) {
		pw_init(NULL, NULL);
		if ((sound->loop = pw_loop_new(NULL)))
			pw_loop_enter(sound->loop);
	}
	if (sound->loop && !sound->wake)
		sound->wake = pw_loop_add_event(sound->loop, handle_wake, NULL);
	if (sound->wake && !sound->context)
		sound->context = pw_context_new(sound->loop, NULL, 0);
	return sound->context || mws_fail(&sound->why_not, "PipeWire is not installed");
}

static bool connect_pipewire(struct sound *sound)
{
	if (sound->pipewire)
		return true;
	sound->retry_us = mws_now_us() + RETRY_US;
	if (!sound->options->speaker && !sound->options->sound.microphone)
		mws_fail(&sound->why_not, "the user has turned sound off");
	else if (load_pipewire(sound))
		sound->pipewire = mws_pipewire_connect(sound->context, NULL, &pipewire_listener,
						       sound, &sound->why_not);
	if (!sound->pipewire)
		handle_devices(sound, 0, 0);
	else
		sound->knows_devices = false;
	return sound->pipewire;
}

static void handle_send(void *data, const struct mws_msg *msg)
{
	struct sound *sound = data;
	sound->send(sound->data, msg);
}

static void handle_demand(void *data, bool playing, bool recording)
{
	struct sound *sound = data;
	sound->playing = playing;
	sound->recording = recording;
	if (mws_now_us() >= sound->retry_us)
		connect_pipewire(sound);
}

static bool handle_open(void *data, const struct mws_sound_wish *wish, struct mws_error *error)
{
	int device = wish->device;
	struct sound *sound = data;
	const struct mws_target *target = &sound->options->target;
	if (device != MWS_SOUND_MICROPHONE && !sound->options->speaker)
		return mws_fail(error, "the user has turned the speaker off");
	if (!connect_pipewire(sound))
		return mws_fail(error, "the terminal has no sound server");
	char name[512];
	snprintf(name, sizeof(name), "%s@%s", target->user, target->host);
	sound->streams[device] = stream_create(
		mws_pipewire_get_core(sound->pipewire),
		&(struct stream_setup){ sound->wire, *wish, name, sound->loop, sound->wake },
		error);
	return sound->streams[device];
}

static void handle_close(void *data, int device)
{
	struct sound *sound = data;
	stream_destroy(sound->streams[device]);
	sound->streams[device] = NULL;
}

static const struct mws_sound_listener wire_listener = { handle_send, handle_demand, handle_open,
							 handle_close };

struct sound *sound_create(const struct options *options,
			   void (*send)(void *data, const struct mws_msg *msg), void *data)
{
	struct sound *sound = malloc(sizeof(*sound));
	if (!sound)
		return NULL;
	*sound = (struct sound){ .options = options,
				 .send = send,
				 .data = data,
				 .wire = mws_sound_create(&options->sound, &wire_listener, sound) };
	if (sound->wire)
		return sound;
	free(sound);
	return NULL;
}

static void disconnect_pipewire(struct sound *sound)
{
	for (size_t i = 0; i < MWS_LENGTH(sound->streams); i++)
		handle_close(sound, i);
	mws_pipewire_destroy(sound->pipewire);
	sound->pipewire = NULL;
}

void sound_destroy(struct sound *sound)
{
	if (!sound)
		return;
	mws_sound_destroy(sound->wire);
	disconnect_pipewire(sound);
	if (sound->context)
		pw_context_destroy(sound->context);
	if (sound->wake)
		pw_loop_destroy_source(sound->loop, sound->wake);
	if (sound->loop) {
		pw_loop_leave(sound->loop);
		pw_loop_destroy(sound->loop);
		pw_deinit();
	}
	free(sound);
}

struct mws_sound *sound_get_wire(const struct sound *sound)
{
	return sound->wire;
}

void sound_attach(struct sound *sound, const struct mws_client *client)
{
	sound->playing = sound->recording = false;
	if (!client) {
		mws_sound_detach(sound->wire);
		return;
	}
	const struct mws_msg_audio_caps *caps = mws_client_get_audio_caps(client);
	sound->host_takes_microphone = caps->capture;
	mws_sound_attach(sound->wire, mws_client_get_capabilities(client), caps);
}

static void explain_silence(struct sound *sound)
{
	const char *host = sound->options->target.host;
	if (!sound->knows_devices || !(sound->playing || sound->recording))
		return;
	if (sound->playing && sound->options->speaker && !sound->speaker_mask &&
	    !sound->told_of_speaker) {
		sound->told_of_speaker = true;
		if (mws_log_has_room())
			mws_log(MWS_LOG_INFO, "going on without sound: %s",
				sound->pipewire ? "PipeWire has no output device"
						: sound->why_not.text);
	}
	if (!sound->recording || sound->told_of_microphone)
		return;
	const char *why = !sound->host_takes_microphone ? "that host takes no microphones"
		: !sound->options->sound.microphone     ? "allow it with -o Microphone=yes"
		: !sound->pipewire                      ? sound->why_not.text
		: !sound->microphone_mask               ? "PipeWire has no input device"
							: NULL;
	sound->told_of_microphone = why;
	if (why && mws_log_has_room())
		mws_log(MWS_LOG_INFO, "a program on %s wants the microphone, and gets silence: %s",
			host, why);
}

int64_t sound_prepare(struct sound *sound, const struct mws_client *client, struct pollfd *fd)
{
	bool is_wanted = (sound->playing && sound->options->speaker) ||
		(sound->recording && sound->options->sound.microphone);
	if (is_wanted && mws_now_us() >= sound->retry_us)
		connect_pipewire(sound);
	explain_silence(sound);
	struct mws_assoc_stats link;
	if (client)
		link = mws_client_get_stats(client);
	int64_t deadline_us = mws_sound_update(sound->wire, client ? &link : NULL, mws_now_us());
	for (size_t i = 0; i < MWS_LENGTH(sound->streams); i++)
		stream_follow_link(sound->streams[i]);
	if (sound->loop)
		fd->fd = pw_loop_get_fd(sound->loop);
	return is_wanted && !sound->pipewire ? MWS_MIN(deadline_us, sound->retry_us) : deadline_us;
}

void sound_dispatch(struct sound *sound, const struct pollfd *fd)
{
	if (fd->revents)
		pw_loop_iterate(sound->loop, 0);
	if (!sound->lost)
		return;
	sound->lost = false;
	disconnect_pipewire(sound);
	mws_fail(&sound->why_not, "PipeWire has stopped");
	sound->retry_us = mws_now_us() + RETRY_US;
	handle_devices(sound, 0, 0);
}
