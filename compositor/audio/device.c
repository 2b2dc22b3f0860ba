#include "compositor/audio/device.h"

#include "compositor/audio/metronome.h"
#include "protocol/util/clock.h"
#include <spa/param/audio/format-utils.h>
#include <spa/param/latency-utils.h>
#include <spa/param/props.h>

#define MAX_QUANTUM 8192
/* A smaller change of delay is not worth a word to every program. */
#define DELAY_STEP_US (2 * MWS_MS)

struct device {
	const struct device_listener *listener;
	void *data;
	struct pw_filter *filter;
	struct spa_hook hook;
	struct metronome *metronome; /* the speaker's */
	enum pw_direction direction;
	uint32_t channel_mask, channels;
	void *ports[MWS_MAX_CHANNELS], *monitors[MWS_MAX_CHANNELS];
	float volumes[MWS_MAX_CHANNELS];
	bool muted, running;
	int64_t delay_us;
	float samples[MAX_QUANTUM * MWS_MAX_CHANNELS];
};

static float get_gain(const struct device *device, uint32_t channel)
{
	return device->muted ? 0 : device->volumes[channel];
}

static void gather(struct device *device, uint32_t count)
{
	for (uint32_t channel = 0; channel < device->channels; channel++) {
		const float *in = pw_filter_get_dsp_buffer(device->ports[channel], count);
		float *monitor = pw_filter_get_dsp_buffer(device->monitors[channel], count);
		float gain = get_gain(device, channel);
		for (uint32_t i = 0; i < count; i++)
			device->samples[i * device->channels + channel] = in ? gain * in[i] : 0;
		for (uint32_t i = 0; monitor && i < count; i++)
			monitor[i] = in ? in[i] : 0;
	}
}

static void scatter(struct device *device, uint32_t count)
{
	for (uint32_t channel = 0; channel < device->channels; channel++) {
		float *out = pw_filter_get_dsp_buffer(device->ports[channel], count);
		float gain = get_gain(device, channel);
		for (uint32_t i = 0; out && i < count; i++)
			out[i] = gain * device->samples[i * device->channels + channel];
	}
}

static void handle_process(void *data, struct spa_io_position *position)
{
	struct device *device = data;
	const struct spa_io_clock *clock = &position->clock;
	if (device->metronome && !metronome_end_cycle(device->metronome))
		return;
	/* A cycle that never finished is ended when the clock already shows the next. */
	uint64_t time_ns = clock->nsec;
	if (clock->flags & SPA_IO_CLOCK_FLAG_XRUN_RECOVER)
		time_ns -= clock->next_nsec - clock->nsec;
	uint32_t count = MWS_MIN(clock->duration, MAX_QUANTUM);
	if (device->direction == PW_DIRECTION_INPUT)
		gather(device, count);
	else
		memset(device->samples, 0, count * device->channels * sizeof(float));
	/* A program that renders to a file runs the graph as fast as it can. */
	if (count && clock->rate.denom && !(clock->flags & SPA_IO_CLOCK_FLAG_FREEWHEEL))
		device->listener->cycle(device->data, device->samples, count, clock->rate.denom,
					time_ns / 1000);
	if (device->direction == PW_DIRECTION_OUTPUT)
		scatter(device, count);
}

static void handle_state(void *data, enum pw_filter_state old, enum pw_filter_state state,
			 const char *error)
{
	struct device *device = data;
	if (error)
		mws_log(MWS_LOG_DEBUG, "PipeWire says: %s", error);
	bool running = state == PW_FILTER_STATE_STREAMING;
	if (running == device->running)
		return;
	device->running = running;
	device->listener->running(device->data, running);
	if (device->metronome)
		metronome_set_running(device->metronome, running);
}

static void handle_io(void *data, void *port, uint32_t id, void *area, uint32_t size)
{
	struct device *device = data;
	if (!port && id == SPA_IO_Position && device->metronome)
		metronome_set_position(device->metronome, area);
}

static const struct spa_pod *build_props(const struct device *device,
					 struct spa_pod_builder *builder)
{
	struct spa_audio_info_raw info = mws_pipewire_describe(0, device->channel_mask);
	return spa_pod_builder_add_object(
		builder, SPA_TYPE_OBJECT_Props, SPA_PARAM_Props, SPA_PROP_mute,
		SPA_POD_Bool(device->muted), SPA_PROP_channelVolumes,
		SPA_POD_Array(sizeof(float), SPA_TYPE_Float, device->channels, device->volumes),
		SPA_PROP_channelMap,
		SPA_POD_Array(sizeof(uint32_t), SPA_TYPE_Id, info.channels, info.position));
}

static void take_props(struct device *device, const struct spa_pod *props)
{
	const struct spa_pod_prop *mute = spa_pod_find_prop(props, NULL, SPA_PROP_mute);
	const struct spa_pod_prop *levels = spa_pod_find_prop(props, NULL, SPA_PROP_channelVolumes);
	if (mute)
		spa_pod_get_bool(&mute->value, &device->muted);
	float volumes[MWS_MAX_CHANNELS];
	uint32_t count = levels
		? spa_pod_copy_array(&levels->value, SPA_TYPE_Float, volumes, MWS_MAX_CHANNELS)
		: 0;
	/* Volumes that WirePlumber remembers may be for another layout. */
	for (uint32_t channel = 0; count && channel < device->channels; channel++)
		device->volumes[channel] = volumes[count == device->channels ? channel : 0];
}

/* Our ports never change. WirePlumber takes any news of the Props as the answer to PortConfig. */
static void handle_param(void *data, void *port, uint32_t id, const struct spa_pod *param)
{
	struct device *device = data;
	if (port || !param || (id != SPA_PARAM_Props && id != SPA_PARAM_PortConfig))
		return;
	if (id == SPA_PARAM_Props)
		take_props(device, param);
	uint8_t space[512];
	struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(space, sizeof(space));
	const struct spa_pod *props = build_props(device, &builder);
	pw_filter_update_params(device->filter, NULL, &props, 1);
}

static const struct pw_filter_events filter_events = {
	PW_VERSION_FILTER_EVENTS,      .state_changed = handle_state, .io_changed = handle_io,
	.param_changed = handle_param, .process = handle_process,
};

static void *add_port(struct device *device, enum pw_direction direction, const char *prefix,
		      uint32_t position)
{
	const char *channel = mws_pipewire_name_channel(position);
	struct pw_properties *props = pw_properties_new(
		PW_KEY_FORMAT_DSP, "32 bit float mono audio", PW_KEY_AUDIO_CHANNEL, channel, NULL);
	if (!props)
		return NULL;
	pw_properties_setf(props, PW_KEY_PORT_NAME, "%s_%s", prefix, channel);
	if (direction == device->direction) {
		pw_properties_set(props, PW_KEY_PORT_PHYSICAL, "true");
		pw_properties_set(props, PW_KEY_PORT_TERMINAL, "true");
	} else {
		pw_properties_set(props, PW_KEY_PORT_MONITOR, "true");
	}
	return pw_filter_add_port(device->filter, direction, PW_FILTER_PORT_FLAG_MAP_BUFFERS, 0,
				  props, NULL, 0);
}

static bool connect_filter(struct device *device)
{
	bool is_speaker = device->direction == PW_DIRECTION_INPUT;
	struct spa_audio_info_raw info = mws_pipewire_describe(48000, device->channel_mask);
	info.format = SPA_AUDIO_FORMAT_F32P;
	for (uint32_t i = 0; i < info.channels; i++) {
		device->volumes[i] = 1;
		device->ports[i] = add_port(device, device->direction,
					    is_speaker ? "playback" : "capture", info.position[i]);
		if (is_speaker)
			device->monitors[i] =
				add_port(device, PW_DIRECTION_OUTPUT, "monitor", info.position[i]);
		if (!device->ports[i] || (is_speaker && !device->monitors[i]))
			return false;
	}
	uint8_t space[1024];
	struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(space, sizeof(space));
	const struct spa_pod *params[] = {
		spa_format_audio_raw_build(&builder, SPA_PARAM_EnumFormat, &info),
		spa_format_audio_raw_build(&builder, SPA_PARAM_Format, &info),
		build_props(device, &builder),
	};
	return pw_filter_connect(device->filter,
				 PW_FILTER_FLAG_RT_PROCESS | PW_FILTER_FLAG_CUSTOM_LATENCY |
					 (is_speaker ? PW_FILTER_FLAG_DRIVER : 0),
				 params, MWS_LENGTH(params)) >= 0;
}

struct device *device_create(struct pw_core *core, enum mws_audio_way way, uint32_t channel_mask,
			     const struct device_listener *listener, void *data)
{
	/* On the main loop, which is all that this process has, so nothing needs a lock. */
	static const char speaker[] =
		"media.class = Audio/Sink node.name = mws-speaker node.loop.class = main "
		"node.description = \"Terminal's speaker\" priority.session = 2000 "
		"priority.driver = 30000 node.pause-on-idle = true";
	static const char microphone[] =
		"media.class = Audio/Source node.name = mws-microphone node.loop.class = main "
		"node.description = \"Terminal's microphone\" priority.session = 3000 "
		"node.pause-on-idle = true";
	struct device *device = calloc(1, sizeof(*device));
	if (!device)
		return NULL;
	bool is_speaker = way == MWS_AUDIO_PLAYBACK;
	device->listener = listener;
	device->data = data;
	device->direction = is_speaker ? PW_DIRECTION_INPUT : PW_DIRECTION_OUTPUT;
	device->channel_mask = channel_mask;
	device->channels = mws_audio_count_channels(channel_mask);
	device->filter = pw_filter_new(core, is_speaker ? "speaker" : "microphone",
				       pw_properties_new_string(is_speaker ? speaker : microphone));
	if (device->filter)
		pw_filter_add_listener(device->filter, &device->hook, &filter_events, device);
	if (device->filter && is_speaker)
		device->metronome = metronome_create(device->filter, listener->ready, data);
	if (!device->filter || (is_speaker && !device->metronome) || !connect_filter(device)) {
		device_destroy(device);
		return NULL;
	}
	return device;
}

void device_destroy(struct device *device)
{
	if (!device)
		return;
	metronome_destroy(device->metronome);
	if (device->filter) {
		spa_hook_remove(&device->hook);
		pw_filter_destroy(device->filter);
	}
	free(device);
}

uint32_t device_get_mask(const struct device *device)
{
	return device->channel_mask;
}

void device_set_delay(struct device *device, int64_t delay_us)
{
	if (llabs(delay_us - device->delay_us) < DELAY_STEP_US)
		return;
	device->delay_us = delay_us;
	struct spa_latency_info latency = { .direction = device->direction,
					    .min_ns = delay_us * 1000,
					    .max_ns = delay_us * 1000 };
	uint8_t space[256];
	struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(space, sizeof(space));
	const struct spa_pod *param = spa_latency_build(&builder, SPA_PARAM_Latency, &latency);
	for (uint32_t channel = 0; channel < device->channels; channel++)
		pw_filter_update_params(device->filter, device->ports[channel], &param, 1);
}
