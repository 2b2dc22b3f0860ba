/*
 * mws-sound-probe CLASS NAME RATE POSITIONS: a PipeWire node, which says on standard error when it
 * is "running" or "idle".
 *
 * As an Audio/Sink it writes each cycle to standard output: the time in nanoseconds and the count
 * of samples, as 64 bits each, and then the samples as floats. As any other class it gives a steady
 * 1 kHz on the first channel, and on the others a pip at every half second of the monotonic clock.
 */
#include <err.h>
#include <math.h>
#include <pipewire/pipewire.h>
#include <spa/param/audio/format-utils.h>
#include <spa/param/audio/raw-json.h>
#include <sys/uio.h>

#define PIP_PERIOD_NS 500e6
#define PIP_NS 20e6

struct probe {
	struct pw_stream *stream;
	struct spa_audio_info_raw info;
	bool is_sink;
	uint64_t frames;
};

static void sound(struct probe *probe, struct pw_buffer *buffer, int64_t time_ns)
{
	struct spa_data *data = &buffer->buffer->datas[0];
	uint32_t channels = probe->info.channels, stride = channels * sizeof(float);
	uint32_t count = SPA_MIN(buffer->requested, data->maxsize / stride);
	float *samples = data->data;
	for (uint32_t i = 0; i < count; i++, probe->frames++) {
		double since_ns = fmod(time_ns + 1e9 * i / probe->info.rate, PIP_PERIOD_NS);
		*samples++ = 0.5 * sin(2 * M_PI * 1000 * probe->frames / probe->info.rate);
		for (uint32_t channel = 1; channel < channels; channel++)
			*samples++ = since_ns < PIP_NS ? 0.5 * cos(2 * M_PI * 2e-6 * since_ns) : 0;
	}
	*data->chunk = (struct spa_chunk){ .size = count * stride, .stride = stride };
}

static void note(const struct spa_data *data, int64_t time_ns)
{
	int64_t header[] = { time_ns, data->chunk->size / sizeof(float) };
	struct iovec parts[] = { { header, sizeof(header) },
				 { (char *)data->data + data->chunk->offset, data->chunk->size } };
	if (writev(1, parts, 2) < 0)
		err(EXIT_FAILURE, "write");
}

static void handle_process(void *data)
{
	struct probe *probe = data;
	struct pw_time time;
	for (struct pw_buffer *buffer; (buffer = pw_stream_dequeue_buffer(probe->stream));) {
		pw_stream_get_time_n(probe->stream, &time, sizeof(time));
		if (probe->is_sink)
			note(&buffer->buffer->datas[0], time.now);
		else
			sound(probe, buffer, time.now);
		pw_stream_queue_buffer(probe->stream, buffer);
		if (!probe->is_sink)
			break;
	}
}

static void handle_state(void *data, enum pw_stream_state old, enum pw_stream_state state,
			 const char *error)
{
	if (state == PW_STREAM_STATE_ERROR || state == PW_STREAM_STATE_UNCONNECTED)
		errx(EXIT_FAILURE, "%s", error ? error : "disconnected");
	if (state != PW_STREAM_STATE_CONNECTING)
		fputs(state == PW_STREAM_STATE_STREAMING ? "running\n" : "idle\n", stderr);
}

int main(int argc, char **argv)
{
	static const struct pw_stream_events events = { PW_VERSION_STREAM_EVENTS,
							.state_changed = handle_state,
							.process = handle_process };
	if (argc != 5)
		errx(EXIT_FAILURE, "usage: mws-sound-probe CLASS NAME RATE POSITIONS");
	pw_init(NULL, NULL);
	struct probe probe = {
		.info = { .format = SPA_AUDIO_FORMAT_F32, .rate = strtoul(argv[3], NULL, 10) },
		.is_sink = spa_streq(argv[1], "Audio/Sink"),
	};
	spa_audio_parse_position(argv[4], strlen(argv[4]), probe.info.position,
				 &probe.info.channels);
	struct pw_main_loop *loop = pw_main_loop_new(NULL);
	probe.stream = pw_stream_new_simple(pw_main_loop_get_loop(loop), argv[2],
					    pw_properties_new(PW_KEY_MEDIA_CLASS, argv[1],
							      PW_KEY_NODE_NAME, argv[2],
							      PW_KEY_MEDIA_TYPE, "Audio", NULL),
					    &events, &probe);
	uint8_t space[512];
	struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(space, sizeof(space));
	const struct spa_pod *format =
		spa_format_audio_raw_build(&builder, SPA_PARAM_EnumFormat, &probe.info);
	enum pw_stream_flags flags = PW_STREAM_FLAG_MAP_BUFFERS | PW_STREAM_FLAG_RT_PROCESS |
		(spa_strstartswith(argv[1], "Stream") ? PW_STREAM_FLAG_AUTOCONNECT : 0);
	if (!probe.stream ||
	    pw_stream_connect(probe.stream,
			      probe.is_sink ? PW_DIRECTION_INPUT : PW_DIRECTION_OUTPUT, PW_ID_ANY,
			      flags, &format, 1) < 0)
		errx(EXIT_FAILURE, "cannot reach PipeWire");
	pw_main_loop_run(loop);
	return EXIT_SUCCESS;
}
