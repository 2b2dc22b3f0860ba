/* A stream into the session's PipeWire, whose mix goes to the terminal as MWS_AUDIO_PLAYBACK_DATA.
 */
#include "client/lib/program/connection.h"
#include <pipewire/pipewire.h>
#include <spa/param/audio/format-utils.h>

enum {
	MIN_RATE = 8000,
	MAX_RATE = 192000,
	PERIODS_PER_SECOND = 200,
};

struct mws_sound {
	struct pw_thread_loop *thread;
	struct pw_stream *stream;
	uint32_t frame_size;
	mws_sound_fill *fill;
	void *data;
};

static void handle_process(void *data)
{
	struct mws_sound *sound = data;
	struct pw_buffer *buffer = pw_stream_dequeue_buffer(sound->stream);
	if (!buffer)
		return;
	struct spa_data *space = &buffer->buffer->datas[0];
	uint32_t frames = space->data ? space->maxsize / sound->frame_size : 0;
	if (buffer->requested)
		frames = MWS_MIN(frames, buffer->requested);
	if (frames)
		sound->fill(sound->data, space->data, frames);
	*space->chunk = (struct spa_chunk){ .size = frames * sound->frame_size,
					    .stride = (int32_t)sound->frame_size };
	pw_stream_queue_buffer(sound->stream, buffer);
}

static bool open_stream(struct mws_sound *sound, const char *name, int rate, int channels)
{
	static const struct pw_stream_events events = { PW_VERSION_STREAM_EVENTS,
							.process = handle_process };
	struct pw_properties *properties = pw_properties_new(
		PW_KEY_MEDIA_TYPE, "Audio", PW_KEY_MEDIA_CATEGORY, "Playback", NULL);
	if (!properties)
		return false;
	pw_properties_setf(properties, PW_KEY_NODE_LATENCY, "%d/%d", rate / PERIODS_PER_SECOND,
			   rate);
	sound->stream = pw_stream_new_simple(pw_thread_loop_get_loop(sound->thread), name,
					     properties, &events, sound);
	struct spa_audio_info_raw format = {
		.format = SPA_AUDIO_FORMAT_F32,
		.rate = rate,
		.channels = channels,
		.position = { channels == 1 ? SPA_AUDIO_CHANNEL_MONO : SPA_AUDIO_CHANNEL_FL,
			      SPA_AUDIO_CHANNEL_FR },
	};
	uint8_t space[512];
	struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(space, sizeof(space));
	const struct spa_pod *offer =
		spa_format_audio_raw_build(&builder, SPA_PARAM_EnumFormat, &format);
	return sound->stream &&
		pw_stream_connect(sound->stream, PW_DIRECTION_OUTPUT, PW_ID_ANY,
				  PW_STREAM_FLAG_AUTOCONNECT | PW_STREAM_FLAG_MAP_BUFFERS, &offer,
				  1) >= 0 &&
		pw_thread_loop_start(sound->thread) >= 0;
}

struct mws_sound *mws_sound_create(const char *name, int rate, int channels, mws_sound_fill *fill,
				   void *data)
{
	if (rate < MIN_RATE || rate > MAX_RATE || channels < 1 || channels > 2 || !name || !fill) {
		mws_fail(mws_thread_error(),
			 "sound needs a name, a function, 1 or 2 channels, and from %d to %d Hz",
			 MIN_RATE, MAX_RATE);
		return NULL;
	}
	struct mws_sound *sound = calloc(1, sizeof(*sound));
	if (!sound) {
		mws_fail(mws_thread_error(), "out of memory");
		return NULL;
	}
	pw_init(NULL, NULL);
	*sound = (struct mws_sound){ .thread = pw_thread_loop_new("mws-sound", NULL),
				     .frame_size = channels * sizeof(float),
				     .fill = fill,
				     .data = data };
	if (sound->thread && open_stream(sound, name, rate, channels))
		return sound;
	mws_fail(mws_thread_error(), "cannot reach the session's PipeWire");
	mws_sound_destroy(sound);
	return NULL;
}

void mws_sound_destroy(struct mws_sound *sound)
{
	if (!sound)
		return;
	if (sound->thread)
		pw_thread_loop_stop(sound->thread);
	if (sound->stream)
		pw_stream_destroy(sound->stream);
	if (sound->thread)
		pw_thread_loop_destroy(sound->thread);
	pw_deinit();
	free(sound);
}

void mws_sound_lock(struct mws_sound *sound)
{
	pw_thread_loop_lock(sound->thread);
}

void mws_sound_unlock(struct mws_sound *sound)
{
	pw_thread_loop_unlock(sound->thread);
}
