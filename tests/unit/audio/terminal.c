/* What a server can and cannot make a terminal's devices do. */
#include "client/lib/sound.h"
#include "protocol/util/clock.h"
#include "tests/unit/test.h"

struct rig {
	struct mws_sound *sound;
	int64_t now_us;
	bool is_open[MWS_SOUND_MICROPHONE + 1], has_no_server;
	struct mws_msg last; /* but for its strings */
};

static void handle_send(void *data, const struct mws_msg *msg)
{
	((struct rig *)data)->last = *msg;
}

static void handle_demand(void *data, bool playing, bool recording)
{
	mws_sound_set_devices(((struct rig *)data)->sound, MWS_STEREO, MWS_STEREO);
}

static bool handle_open(void *data, const struct mws_sound_wish *wish, struct mws_error *error)
{
	int device = wish->device;
	struct rig *rig = data;
	assert_false(rig->is_open[device]);
	return rig->is_open[device] = !rig->has_no_server || mws_fail(error, "no server");
}

static void handle_close(void *data, int device)
{
	struct rig *rig = data;
	assert_true(rig->is_open[device]);
	rig->is_open[device] = false;
}

static void begin(struct rig *rig, bool user_allows, bool host_allows)
{
	static const struct mws_sound_listener listener = { handle_send, handle_demand, handle_open,
							    handle_close };
	*rig = (struct rig){ .now_us = MWS_SECOND };
	rig->sound = mws_sound_create(
		&(struct mws_sound_options){ MWS_ALL_FORMATS, user_allows, 0 }, &listener, rig);
	mws_sound_attach(rig->sound, MWS_CAP_SOUND,
			 &(struct mws_msg_audio_caps){ .sample_rates = MWS_ALL_RATES,
						       .formats = 1 << MWS_SAMPLE_S16,
						       .channel_counts = 3,
						       .capture = host_allows });
}

static void pass(struct rig *rig, int64_t time_us)
{
	rig->now_us += time_us;
	mws_sound_update(rig->sound, &(struct mws_assoc_stats){ 0 }, rig->now_us);
}

static bool tell(struct rig *rig, struct mws_msg msg)
{
	struct mws_fault fault;
	bool handled = mws_sound_handle(rig->sound, &msg, rig->now_us, &fault);
	pass(rig, 0);
	return handled;
}

static void demand(struct rig *rig, uint32_t recording_rate)
{
	tell(rig, (struct mws_msg){ MWS_AUDIO_DEMAND, .audio_demand = { 0, recording_rate } });
}

static const struct mws_msg open_mono = { MWS_AUDIO_PLAYBACK_OPEN,
					  .audio_playback_open = { 1, 48000, 4, 0, 0 } };

static void the_microphone_needs_the_consent_of_both(void **state)
{
	for (int i = 0; i < 4; i++) {
		struct rig rig;
		begin(&rig, i & 1, i & 2);
		demand(&rig, 0);
		assert_false(rig.is_open[MWS_SOUND_MICROPHONE]);
		assert_int_equal(rig.last.audio_devices.microphone_mask, i & 1 ? MWS_STEREO : 0);
		assert_false(tell(&rig,
				  (struct mws_msg){ MWS_AUDIO_CAPTURE_ACCEPT,
						    .audio_capture_accept = { 1 } }));
		demand(&rig, UINT32_MAX);
		assert_int_equal(rig.is_open[MWS_SOUND_MICROPHONE], i == 3);
		mws_sound_destroy(rig.sound);
	}
}

static void the_microphone_closes_when_nobody_can_be_listening(void **state)
{
	for (int way = 0; way < 4; way++) {
		struct rig rig;
		begin(&rig, true, true);
		demand(&rig, 48000);
		assert_int_equal(rig.last.type, MWS_AUDIO_CAPTURE_OPEN);
		if (way == 0)
			demand(&rig, 0);
		else if (way == 1)
			tell(&rig,
			     (struct mws_msg){ MWS_AUDIO_CAPTURE_REJECT,
					       .audio_capture_reject = { .stream_id = 1 } });
		else
			(way == 2 ? mws_sound_detach : mws_sound_wind_down)(rig.sound);
		pass(&rig, 0);
		assert_false(rig.is_open[MWS_SOUND_MICROPHONE]);
		mws_sound_destroy(rig.sound);
	}
}

static void a_stream_is_accepted_once_its_device_runs(void **state)
{
	struct rig rig;
	begin(&rig, false, false);
	rig.has_no_server = true;
	tell(&rig, open_mono);
	assert_int_equal(rig.last.type, MWS_AUDIO_PLAYBACK_REJECT);
	rig.has_no_server = false;
	tell(&rig, open_mono);
	assert_true(rig.is_open[0]);
	assert_false(tell(&rig,
			  (struct mws_msg){ MWS_AUDIO_PLAYBACK_DATA,
					    .audio_playback_data = { .stream_id = 1 } }));
	float sample;
	assert_true(mws_sound_play(rig.sound, 0, &sample, 1, rig.now_us, 0));
	pass(&rig, 0);
	assert_int_equal(rig.last.type, MWS_AUDIO_PLAYBACK_ACCEPT);
	mws_sound_destroy(rig.sound);
	assert_false(rig.is_open[0]);
}

static void a_stream_that_is_never_closed_does_not_keep_the_terminal(void **state)
{
	struct rig rig;
	begin(&rig, false, false);
	tell(&rig, open_mono);
	mws_sound_wind_down(rig.sound);
	pass(&rig, 0);
	assert_true(mws_sound_is_playing(rig.sound));
	pass(&rig, 2 * MWS_SECOND);
	assert_false(mws_sound_is_playing(rig.sound));
	tell(&rig, open_mono);
	assert_false(mws_sound_is_playing(rig.sound));
	mws_sound_destroy(rig.sound);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_microphone_needs_the_consent_of_both),
		cmocka_unit_test(the_microphone_closes_when_nobody_can_be_listening),
		cmocka_unit_test(a_stream_is_accepted_once_its_device_runs),
		cmocka_unit_test(a_stream_that_is_never_closed_does_not_keep_the_terminal),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
