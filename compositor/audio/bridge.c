#include "compositor/audio/bridge.h"

#include "compositor/audio/device.h"
#include "protocol/audio/receiver.h"
#include "protocol/audio/sender.h"
#include "protocol/util/clock.h"

/* How long programs are kept waiting for a terminal's answer, beyond two round trips. */
#define PATIENCE_US MWS_SECOND
/* How long a stream outlasts its sound, in case more comes. */
#define LINGER_US (3 * MWS_SECOND)
#define USUAL_MARGIN_MS 40
#define NO_TRACK (-1)

struct bridge {
	const struct bridge_listener *listener;
	void *data;
	struct pw_core *core;
	struct pw_loop *loop;
	struct spa_source *layout_timer, *linger_timer;
	struct device *speaker, *microphone; /* null until the layouts are settled */
	struct mws_msg_audio_demand demand;
	int64_t patience_ends_us;

	/* The terminal's part. Both ends are null without one. */
	struct mws_audio_sender *sender;
	struct mws_audio_receiver *receiver;
	bool extended; /* it has MWS_CAP_SOUND */
	struct mws_msg_audio_devices devices;
	struct mws_msg_sound_link link;
	int track; /* the one that the microphone plays */
};

static int64_t find_patience_end(const struct bridge *bridge)
{
	return mws_now_us() + PATIENCE_US + 2 * (int64_t)bridge->link.rtt_us;
}

static void send_demand(struct bridge *bridge)
{
	if (bridge->extended)
		bridge->listener->send(bridge->data,
				       &(struct mws_msg){ .type = MWS_AUDIO_DEMAND,
							  .audio_demand = bridge->demand });
}

static void set_demand(struct bridge *bridge, bool playing, uint32_t recording_rate)
{
	if (playing == bridge->demand.playing && recording_rate == bridge->demand.recording_rate)
		return;
	bridge->demand = (struct mws_msg_audio_demand){ playing, recording_rate };
	send_demand(bridge);
}

static void handle_speaker_running(void *data, bool running)
{
	struct bridge *bridge = data;
	mws_pipewire_set_timer(bridge->loop, bridge->linger_timer,
			       running ? MWS_NEVER : mws_now_us() + LINGER_US);
	if (running) {
		bridge->patience_ends_us = find_patience_end(bridge);
		set_demand(bridge, true, bridge->demand.recording_rate);
	} else if (bridge->sender) {
		mws_audio_sender_rest(bridge->sender);
	}
}

static void handle_linger_timer(void *data, uint64_t expirations)
{
	struct bridge *bridge = data;
	if (bridge->sender)
		mws_audio_sender_close(bridge->sender);
	set_demand(bridge, false, bridge->demand.recording_rate);
}

static bool handle_speaker_ready(void *data, uint32_t rate)
{
	struct bridge *bridge = data;
	if (!bridge->sender || !bridge->devices.speaker_mask)
		return true;
	mws_audio_sender_open(
		bridge->sender, rate, device_get_mask(bridge->speaker),
		(struct mws_audio_offer){ bridge->devices.sample_rates, bridge->devices.formats });
	return !mws_audio_sender_is_waiting(bridge->sender) ||
		mws_now_us() >= bridge->patience_ends_us;
}

static void handle_speaker_cycle(void *data, float *samples, uint32_t count, uint32_t rate,
				 int64_t time_us)
{
	struct bridge *bridge = data;
	if (!bridge->sender)
		return;
	/* Under another driver, nobody has asked. */
	handle_speaker_ready(bridge, rate);
	mws_audio_sender_write(bridge->sender, samples, count, time_us);
	mws_audio_sender_flush(bridge->sender, mws_now_us());
}

static const struct device_listener speaker_listener = { handle_speaker_running,
							 handle_speaker_cycle,
							 handle_speaker_ready };

/* The rate is not known until the first cycle. */
static void handle_microphone_running(void *data, bool running)
{
	struct bridge *bridge = data;
	if (!running)
		set_demand(bridge, bridge->demand.playing, 0);
}

static void handle_microphone_cycle(void *data, float *samples, uint32_t count, uint32_t rate,
				    int64_t time_us)
{
	struct bridge *bridge = data;
	set_demand(bridge, bridge->demand.playing, rate);
	if (bridge->track == NO_TRACK)
		return;
	struct mws_playout *playout =
		mws_audio_receiver_get_track(bridge->receiver, bridge->track)->playout;
	mws_playout_read(playout, samples, count, rate, time_us);
}

static const struct device_listener microphone_listener = { .running = handle_microphone_running,
							    .cycle = handle_microphone_cycle };

/* A device whose layout changes is replaced, and WirePlumber moves the programs over. */
static void shape(struct bridge *bridge, enum mws_audio_way way, uint32_t mask)
{
	bool is_speaker = way == MWS_AUDIO_PLAYBACK;
	struct device **device = is_speaker ? &bridge->speaker : &bridge->microphone;
	const struct device_listener *listener =
		is_speaker ? &speaker_listener : &microphone_listener;
	if (*device && (!mask || mask == device_get_mask(*device)))
		return;
	struct device *fresh =
		device_create(bridge->core, way, mask ? mask : MWS_STEREO, listener, bridge);
	if (!fresh) {
		bridge->listener->failed(bridge->data);
		return;
	}
	if (*device)
		listener->running(bridge, false);
	device_destroy(*device);
	*device = fresh;
}

static void settle_layouts(struct bridge *bridge)
{
	bool is_first = !bridge->speaker;
	mws_pipewire_set_timer(bridge->loop, bridge->layout_timer, MWS_NEVER);
	shape(bridge, MWS_AUDIO_PLAYBACK, bridge->devices.speaker_mask);
	if (bridge->track == NO_TRACK)
		shape(bridge, MWS_AUDIO_CAPTURE, bridge->devices.microphone_mask);
	if (is_first)
		bridge->listener->ready(bridge->data);
}

static void handle_layout_timer(void *data, uint64_t expirations)
{
	settle_layouts(data);
}

static bool handle_devices(struct bridge *bridge, const struct mws_msg_audio_devices *devices,
			   struct mws_fault *fault)
{
	if ((devices->speaker_mask && !mws_audio_mask_is_valid(devices->speaker_mask)) ||
	    (devices->microphone_mask && !mws_audio_mask_is_valid(devices->microphone_mask)))
		return mws_refuse(fault, MWS_ERROR_PROTOCOL,
				  "a channel mask does not name 1 to %d known channels",
				  MWS_MAX_CHANNELS);
	bridge->devices = *devices;
	if (!devices->speaker_mask)
		mws_audio_sender_close(bridge->sender);
	int margin_ms =
		MWS_CLAMP(devices->margin_ms, MWS_MIN_AUDIO_MARGIN_MS, MWS_MAX_AUDIO_MARGIN_MS);
	mws_audio_receiver_set_margin(bridge->receiver, margin_ms * MWS_MS);
	/* From the loop, so that a run of changes makes only one. */
	mws_pipewire_set_timer(bridge->loop, bridge->layout_timer, mws_now_us());
	return true;
}

static void drop_terminal(struct bridge *bridge)
{
	mws_audio_sender_destroy(bridge->sender);
	mws_audio_receiver_destroy(bridge->receiver);
	bridge->sender = NULL;
	bridge->receiver = NULL;
	bridge->track = NO_TRACK;
	bridge->extended = false;
	bridge->devices = (struct mws_msg_audio_devices){ 0 };
}

static void take_terminal(struct bridge *bridge, const struct mws_msg_sound_attach *terms)
{
	bool extended = terms->capabilities & MWS_CAP_SOUND;
	bridge->sender = mws_audio_sender_create(
		&(struct mws_audio_sender_setup){ MWS_AUDIO_PLAYBACK, terms->last_stream_id,
						  extended, bridge->listener->send, bridge->data });
	bridge->receiver = mws_audio_receiver_create(
		&(struct mws_audio_receiver_setup){ MWS_AUDIO_CAPTURE,
						    { MWS_ALL_RATES, MWS_ALL_FORMATS },
						    extended,
						    bridge->listener->send,
						    bridge->data });
	if (!bridge->sender || !bridge->receiver) {
		drop_terminal(bridge);
		return;
	}
	bridge->extended = extended;
	mws_audio_receiver_set_margin(bridge->receiver, USUAL_MARGIN_MS * MWS_MS);
	/* One that knows only the draft is offered each format in turn. */
	if (!extended)
		bridge->devices = (struct mws_msg_audio_devices){ .sample_rates = MWS_ALL_RATES,
								  .formats = MWS_PCM_FORMATS,
								  .speaker_mask = MWS_STEREO };
	send_demand(bridge);
}

static void handle_attach(struct bridge *bridge, const struct mws_msg *msg)
{
	drop_terminal(bridge);
	bridge->listener->send(bridge->data, msg);
	/* Programs that are playing already play on, while the new terminal gets ready. */
	bridge->patience_ends_us = 0;
	if (msg->sound_attach.attached)
		take_terminal(bridge, &msg->sound_attach);
	if (bridge->extended)
		mws_pipewire_set_timer(bridge->loop, bridge->layout_timer,
				       find_patience_end(bridge));
	else
		settle_layouts(bridge);
}

/* The microphone plays the newest stream. What a closed one still holds, nobody waits for. */
static void tend_tracks(struct bridge *bridge)
{
	for (int i = 0; i < MWS_MAX_AUDIO_STREAMS; i++) {
		const struct mws_audio_track *track =
			mws_audio_receiver_get_track(bridge->receiver, i);
		if (track->state == MWS_TRACK_ASKED) {
			bridge->track = NO_TRACK;
			shape(bridge, MWS_AUDIO_CAPTURE, track->format.channel_mask);
			if (bridge->microphone &&
			    device_get_mask(bridge->microphone) == track->format.channel_mask)
				bridge->track = i;
			mws_audio_receiver_accept(bridge->receiver, i);
		} else if (track->state == MWS_TRACK_CLOSED) {
			mws_audio_receiver_release(bridge->receiver, i);
			bridge->track = bridge->track == i ? NO_TRACK : bridge->track;
		} else if (i == bridge->track && mws_playout_get_stats(track->playout).playing) {
			device_set_delay(bridge->microphone,
					 mws_playout_get_stats(track->playout).delay_us +
						 bridge->link.rtt_us / 2);
		}
	}
}

/*
 * A player holds its picture back by the delay that we report. The picture then has its own way to
 * go, so while one is moving, that much is left out.
 */
static void report_delay(struct bridge *bridge)
{
	int64_t delay_us = mws_audio_sender_get_delay_us(bridge->sender);
	if (!delay_us)
		delay_us = bridge->link.rtt_us / 2 + bridge->devices.margin_ms * MWS_MS;
	if (bridge->speaker)
		device_set_delay(bridge->speaker,
				 MWS_MAX(delay_us - (int64_t)bridge->link.picture_delay_us, 0));
}

bool bridge_handle(struct bridge *bridge, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (msg->type == MWS_SOUND_ATTACH) {
		handle_attach(bridge, msg);
		return true;
	}
	if (!bridge->sender)
		return true;
	switch (msg->type) {
	case MWS_SOUND_LINK:
		bridge->link = msg->sound_link;
		mws_audio_sender_set_link(
			bridge->sender,
			(struct mws_audio_link){ bridge->link.bytes_per_s, bridge->link.rtt_us });
		return true;
	case MWS_AUDIO_DEVICES:
		return handle_devices(bridge, &msg->audio_devices, fault);
	case MWS_AUDIO_PLAYBACK_ACCEPT:
	case MWS_AUDIO_PLAYBACK_REJECT:
	case MWS_AUDIO_REPORT:
		if (!mws_audio_sender_handle(bridge->sender, msg, mws_now_us(), fault))
			return false;
		report_delay(bridge);
		return true;
	default:
		if (!mws_audio_receiver_handle(bridge->receiver, msg, mws_now_us(), fault))
			return false;
		tend_tracks(bridge);
		return true;
	}
}

struct bridge *bridge_create(struct pw_core *core, const struct bridge_listener *listener,
			     void *data)
{
	struct bridge *bridge = malloc(sizeof(*bridge));
	if (!bridge)
		return NULL;
	struct pw_loop *loop = pw_context_get_main_loop(pw_core_get_context(core));
	*bridge = (struct bridge){
		.listener = listener,
		.data = data,
		.core = core,
		.loop = loop,
		.layout_timer = pw_loop_add_timer(loop, handle_layout_timer, bridge),
		.linger_timer = pw_loop_add_timer(loop, handle_linger_timer, bridge),
		.track = NO_TRACK,
	};
	if (bridge->layout_timer && bridge->linger_timer)
		return bridge;
	bridge_destroy(bridge);
	return NULL;
}

void bridge_destroy(struct bridge *bridge)
{
	if (!bridge)
		return;
	if (bridge->sender)
		mws_audio_sender_close(bridge->sender);
	set_demand(bridge, false, 0);
	device_destroy(bridge->speaker);
	device_destroy(bridge->microphone);
	drop_terminal(bridge);
	if (bridge->layout_timer)
		pw_loop_destroy_source(bridge->loop, bridge->layout_timer);
	if (bridge->linger_timer)
		pw_loop_destroy_source(bridge->loop, bridge->linger_timer);
	free(bridge);
}
