#include "client/mwsc/sound/stream.h"

#include <spa/param/audio/format-utils.h>
#include <spa/utils/result.h>

struct stream {
	struct stream_setup setup;
	struct pw_stream *pw_stream;
	struct spa_hook hook;
	uint32_t frame_size, cycle;
	bool has_run;
};

static bool play(const struct stream *stream, struct pw_buffer *buffer, const struct pw_time *time)
{
	struct spa_data *data = &buffer->buffer->datas[0];
	uint32_t count = MWS_MIN(buffer->requested, data->maxsize / stream->frame_size);
	*data->chunk = (struct spa_chunk){ .size = count * stream->frame_size,
					   .stride = stream->frame_size };
	double delay_us = mws_audio_frames_to_us(time->delay * time->rate.num, time->rate.denom) +
		mws_audio_frames_to_us(time->buffered, stream->setup.wish.rate);
	return mws_sound_play(stream->setup.sound, stream->setup.wish.device, data->data, count,
			      time->now / 1000, (int64_t)delay_us);
}

static bool record(const struct stream *stream, const struct pw_buffer *buffer,
		   const struct pw_time *time)
{
	const struct spa_data *data = &buffer->buffer->datas[0];
	uint32_t offset = MWS_MIN(data->chunk->offset, data->maxsize);
	uint32_t count = MWS_MIN(data->chunk->size, data->maxsize - offset) / stream->frame_size;
	if (count)
		mws_sound_record(stream->setup.sound, SPA_PTROFF(data->data, offset, float), count,
				 time->now / 1000);
	return count;
}

/* On PipeWire's real-time thread. */
static void handle_process(void *data)
{
	struct stream *stream = data;
	if (!stream->has_run)
		mws_pipewire_hurry_thread();
	stream->has_run = true;
	struct pw_buffer *buffer = pw_stream_dequeue_buffer(stream->pw_stream);
	if (!buffer)
		return;
	struct pw_time time;
	bool has_work = buffer->buffer->datas[0].data &&
		pw_stream_get_time_n(stream->pw_stream, &time, sizeof(time)) == 0 &&
		time.rate.denom &&
		(stream->setup.wish.device == MWS_SOUND_MICROPHONE ? record(stream, buffer, &time)
								   : play(stream, buffer, &time));
	pw_stream_queue_buffer(stream->pw_stream, buffer);
	if (has_work)
		pw_loop_signal_event(stream->setup.loop, stream->setup.wake);
}

static const struct pw_stream_events stream_events = { PW_VERSION_STREAM_EVENTS,
						       .process = handle_process };

void stream_follow_link(struct stream *stream)
{
	if (!stream || stream->cycle == mws_sound_get_cycle(stream->setup.sound))
		return;
	stream->cycle = mws_sound_get_cycle(stream->setup.sound);
	char latency[32];
	snprintf(latency, sizeof(latency), "%u/48000", stream->cycle);
	struct spa_dict_item item = { PW_KEY_NODE_LATENCY, latency };
	pw_stream_update_properties(stream->pw_stream, &SPA_DICT_INIT(&item, 1));
}

struct stream *stream_create(struct pw_core *core, const struct stream_setup *setup,
			     struct mws_error *error)
{
	bool records = setup->wish.device == MWS_SOUND_MICROPHONE;
	struct stream *stream = calloc(1, sizeof(*stream));
	struct pw_properties *props = stream
		? pw_properties_new(PW_KEY_MEDIA_TYPE, "Audio", PW_KEY_MEDIA_CATEGORY,
				    records ? "Capture" : "Playback", PW_KEY_NODE_DESCRIPTION,
				    setup->name, NULL)
		: NULL;
	if (props) {
		pw_properties_set(props, PW_KEY_APP_NAME, "Mercurius");
		pw_properties_set(props, PW_KEY_APP_ICON_NAME, "network-server");
		pw_properties_setf(props, PW_KEY_NODE_RATE, "1/%u", setup->wish.rate);
		stream->pw_stream = pw_stream_new(core, setup->name, props);
	}
	if (!props || !stream->pw_stream) {
		mws_fail(error, "out of memory");
		free(stream);
		return NULL;
	}
	struct spa_audio_info_raw info =
		mws_pipewire_describe(setup->wish.rate, setup->wish.channel_mask);
	stream->setup = *setup;
	stream->frame_size = info.channels * sizeof(float);
	stream_follow_link(stream);
	pw_stream_add_listener(stream->pw_stream, &stream->hook, &stream_events, stream);

	uint8_t space[512];
	struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(space, sizeof(space));
	const struct spa_pod *format =
		spa_format_audio_raw_build(&builder, SPA_PARAM_EnumFormat, &info);
	int result = pw_stream_connect(
		stream->pw_stream, records ? PW_DIRECTION_INPUT : PW_DIRECTION_OUTPUT, PW_ID_ANY,
		PW_STREAM_FLAG_AUTOCONNECT | PW_STREAM_FLAG_MAP_BUFFERS | PW_STREAM_FLAG_RT_PROCESS,
		&format, 1);
	if (result >= 0)
		return stream;
	mws_fail(error, "PipeWire refused a stream: %s", spa_strerror(result));
	stream_destroy(stream);
	return NULL;
}

void stream_destroy(struct stream *stream)
{
	if (!stream)
		return;
	pw_stream_destroy(stream->pw_stream);
	free(stream);
}
