/* A sender and a receiver, joined by their real messages, in simulated time. */
#include "protocol/audio/receiver.h"
#include "protocol/audio/sender.h"
#include "protocol/util/clock.h"
#include "tests/unit/test.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define BLOCK 512
#define MAX_QUEUED 256
#define MAX_FRAMES (12 * 48000)
#define SURROUND_7_1 0x63f
#define MBIT(count) ((int64_t)((count) * 125000))

static const struct mws_audio_offer everything = { MWS_ALL_RATES, MWS_ALL_FORMATS };

struct lane {
	struct letter {
		int64_t due_us;
		struct mws_frame frame;
	} letters[MAX_QUEUED];
	unsigned first, end;
	size_t bytes;
	struct pair *pair;
};

struct pair {
	struct mws_audio_sender *sender;
	struct mws_audio_receiver *receiver;
	struct lane down, up;
	int64_t now_us, one_way_us;
	bool stalled;
	uint32_t rate;
	int channels;
	float (*source)(const struct pair *pair, int64_t frame, int channel);
	int64_t frames;
	float *heard;
};

static void post(void *data, const struct mws_msg *msg)
{
	struct lane *lane = data;
	struct mws_writer writer = { .data = malloc(MWS_MAX_MESSAGE_SIZE),
				     .capacity = MWS_MAX_MESSAGE_SIZE };
	assert_true(lane->end - lane->first < MAX_QUEUED);
	struct letter *letter = &lane->letters[lane->end++ % MAX_QUEUED];
	letter->due_us = lane->pair->now_us + lane->pair->one_way_us;
	assert_true(mws_msg_pack(msg, &writer, &letter->frame));
	lane->bytes += writer.size;
}

static void deliver(struct pair *pair, struct lane *lane)
{
	for (; lane->first != lane->end; lane->first++) {
		struct letter *letter = &lane->letters[lane->first % MAX_QUEUED];
		if (pair->stalled || letter->due_us > pair->now_us)
			return;
		struct mws_msg msg;
		struct mws_fault fault;
		assert_true(mws_msg_unpack(letter->frame, &msg, &fault));
		assert_true(lane == &pair->up ? mws_audio_sender_handle(pair->sender, &msg,
									pair->now_us, &fault)
					      : mws_audio_receiver_handle(pair->receiver, &msg,
									  pair->now_us, &fault));
		free((void *)letter->frame.bytes.data);
	}
}

static void set_rate(struct pair *pair, int64_t bytes_per_s)
{
	mws_audio_sender_set_link(pair->sender,
				  (struct mws_audio_link){ bytes_per_s, 2 * pair->one_way_us });
}

static void exchange(struct pair *pair)
{
	deliver(pair, &pair->down);
	for (int i = 0; i < MWS_MAX_AUDIO_STREAMS; i++)
		mws_audio_receiver_accept(pair->receiver, i);
	deliver(pair, &pair->up);
}

static struct pair *make_pair(int64_t one_way_us, struct mws_audio_offer accepted)
{
	struct pair *pair = calloc(1, sizeof(*pair));
	pair->down.pair = pair->up.pair = pair;
	pair->now_us = 1000 * MWS_SECOND;
	pair->one_way_us = one_way_us;
	pair->sender = mws_audio_sender_create(
		&(struct mws_audio_sender_setup){ MWS_AUDIO_PLAYBACK, 0, true, post, &pair->down });
	pair->receiver = mws_audio_receiver_create(&(struct mws_audio_receiver_setup){
		MWS_AUDIO_PLAYBACK, accepted, true, post, &pair->up });
	mws_audio_receiver_set_margin(pair->receiver, 50 * MWS_MS);
	set_rate(pair, MBIT(1000));
	return pair;
}

static void open_stream(struct pair *pair, uint32_t rate, uint32_t mask, uint32_t formats)
{
	pair->rate = rate;
	pair->channels = mws_audio_count_channels(mask);
	pair->heard = calloc(MAX_FRAMES, pair->channels * sizeof(float));
	mws_audio_sender_open(pair->sender, rate, mask,
			      (struct mws_audio_offer){ MWS_ALL_RATES, formats });
	for (; mws_audio_sender_is_waiting(pair->sender); pair->now_us += MWS_MS)
		exchange(pair);
}

static void destroy_pair(struct pair *pair)
{
	mws_audio_sender_destroy(pair->sender);
	mws_audio_receiver_destroy(pair->receiver);
	struct lane *lanes[] = { &pair->down, &pair->up };
	for (size_t i = 0; i < MWS_LENGTH(lanes); i++)
		for (unsigned j = lanes[i]->first; j != lanes[i]->end; j++)
			free((void *)lanes[i]->letters[j % MAX_QUEUED].frame.bytes.data);
	free(pair->heard);
	free(pair);
}

static struct mws_audio_track *get_track(const struct pair *pair)
{
	return mws_audio_receiver_get_track(pair->receiver, 0);
}

/* A null source is silence. */
static void run(struct pair *pair, double seconds)
{
	int64_t start_us = pair->now_us, first = pair->frames;
	for (; pair->frames < first + seconds * pair->rate; pair->frames += BLOCK) {
		assert_true(pair->frames + BLOCK <= MAX_FRAMES);
		float samples[BLOCK * MWS_MAX_CHANNELS] = { 0 };
		for (int i = 0; pair->source && i < BLOCK * pair->channels; i++)
			samples[i] = pair->source(pair, pair->frames + i / pair->channels,
						  i % pair->channels);
		mws_audio_sender_write(pair->sender, samples, BLOCK, pair->now_us);
		mws_audio_sender_flush(pair->sender, pair->now_us);
		exchange(pair);
		mws_playout_read(get_track(pair)->playout,
				 &pair->heard[pair->frames * pair->channels], BLOCK, pair->rate,
				 pair->now_us);
		pair->now_us = start_us +
			(int64_t)mws_audio_frames_to_us(pair->frames + BLOCK - first, pair->rate);
	}
}

/* Of as many bits as the stream's format holds, with a silence in it. */
static float noise(const struct pair *pair, int64_t frame, int channel)
{
	static const int bits[] = { [MWS_SAMPLE_S16] = 16, 24, 25 };
	int64_t scale = 1 << (bits[mws_audio_sender_get_format(pair->sender)->sample] - 1);
	uint64_t seed = frame * MWS_MAX_CHANNELS + channel;
	if (frame < 3)
		return frame == 1 ? (float)(scale - 1) / (float)scale : -1;
	return frame > 3000 && frame < 14000
		? 0
		: (float)random_between(&seed, -scale, scale - 1) / (float)scale;
}

static float tone(const struct pair *pair, int64_t frame, int channel)
{
	return 0.5 * cos(2 * M_PI * 1000 * (double)frame / pair->rate);
}

static int64_t find_first_sound(const struct pair *pair, float level)
{
	int64_t frame = 0;
	while (frame < pair->frames && fabsf(pair->heard[frame * pair->channels]) <= level)
		frame++;
	assert_true(frame < pair->frames);
	return frame;
}

static enum MwsSampleFormat get_sample_format(const struct pair *pair)
{
	return mws_audio_sender_get_format(pair->sender)->sample;
}

static void every_pcm_format_arrives_bit_for_bit(void **state)
{
	static const uint32_t rates[] = { 44100, 48000, 96000 };
	static const uint32_t masks[] = { MWS_CHANNEL_FRONT_CENTER, MWS_STEREO, SURROUND_7_1 };
	for (int i = 0; i < 27; i++) {
		struct pair *pair = make_pair(MWS_MS, everything);
		open_stream(pair, rates[i % 3], masks[i / 3 % 3], 1 << i / 9);
		pair->source = noise;
		run(pair, 0.45);
		assert_int_equal(get_track(pair)->format.sample, i / 9);
		int64_t delay = find_first_sound(pair, 0);
		for (int64_t j = 0; j < (pair->frames - delay) * pair->channels; j++)
			if (pair->heard[delay * pair->channels + j] !=
			    noise(pair, j / pair->channels, j % pair->channels))
				fail_msg("case %d differs at sample %d", i, (int)j);
		destroy_pair(pair);
	}
}

static void silence_sends_nothing_and_is_no_gap(void **state)
{
	for (int sample = MWS_SAMPLE_F32; sample <= MWS_SAMPLE_OPUS; sample++) {
		struct pair *pair = make_pair(15 * MWS_MS, everything);
		open_stream(pair, 48000, MWS_STEREO, 1 << sample);
		for (int i = 0; i < 2; i++) {
			pair->source = tone;
			run(pair, 0.2);
			pair->source = NULL;
			run(pair, 0.2);
			size_t bytes = pair->down.bytes + pair->up.bytes;
			run(pair, 5);
			assert_int_equal(pair->down.bytes + pair->up.bytes, bytes);
			assert_true(mws_playout_is_drained(get_track(pair)->playout));
		}
		assert_int_equal(mws_playout_get_stats(get_track(pair)->playout).gaps, 0);
		destroy_pair(pair);
	}
}

static void the_format_follows_the_link_without_a_seam(void **state)
{
	struct pair *pair = make_pair(15 * MWS_MS, everything);
	open_stream(pair, 48000, MWS_STEREO, MWS_ALL_FORMATS);
	pair->source = tone;
	run(pair, 0.5);
	assert_int_equal(get_sample_format(pair), MWS_SAMPLE_F32);
	set_rate(pair, MBIT(15));
	run(pair, 0.5);
	assert_int_equal(get_sample_format(pair), MWS_SAMPLE_F32);
	run(pair, 0.7);
	assert_int_equal(get_sample_format(pair), MWS_SAMPLE_S16);
	set_rate(pair, MBIT(2));
	run(pair, 0.1);
	assert_int_equal(get_sample_format(pair), MWS_SAMPLE_OPUS);
	size_t bytes = pair->down.bytes;
	run(pair, 1);
	assert_in_range(pair->down.bytes - bytes, 2000, MBIT(2) / 8);
	set_rate(pair, MBIT(200));
	run(pair, 4);
	assert_int_equal(get_sample_format(pair), MWS_SAMPLE_OPUS);
	run(pair, 1.5);
	assert_int_equal(get_sample_format(pair), MWS_SAMPLE_F32);

	/* Samples a quarter of a cycle apart give the tone's level, unless it has a dip or a jump.
	 */
	for (int64_t frame = find_first_sound(pair, 0) + 12; frame < pair->frames; frame++)
		if (fabsf(hypotf(pair->heard[2 * frame], pair->heard[2 * (frame - 12)]) - 0.5F) >
		    0.05)
			fail_msg("a seam at %.3f s", (double)frame / 48000);
	destroy_pair(pair);
}

static void opus_carries_other_rates(void **state)
{
	for (uint32_t rate = 44100; rate <= 96000; rate += 96000 - 44100) {
		struct pair *pair = make_pair(MWS_MS, everything);
		open_stream(pair, rate, MWS_STEREO, 1 << MWS_SAMPLE_OPUS);
		pair->source = tone;
		run(pair, 1.3);
		assert_int_equal(get_track(pair)->format.rate, 48000);
		int crossings = 0;
		for (int64_t frame = pair->frames - rate; frame < pair->frames; frame++)
			crossings += pair->heard[2 * frame - 2] < 0 && pair->heard[2 * frame] >= 0;
		assert_in_range(crossings, 999, 1001);
		destroy_pair(pair);
	}
}

static void the_sender_learns_the_real_delay(void **state)
{
	struct pair *pair = make_pair(32 * MWS_MS, everything);
	open_stream(pair, 48000, MWS_STEREO, MWS_PCM_FORMATS);
	get_track(pair)->device_delay_us = 100 * MWS_MS;
	pair->source = tone;
	run(pair, 2);
	int64_t real_us =
		(int64_t)mws_audio_frames_to_us(find_first_sound(pair, 0), 48000) + 100 * MWS_MS;
	assert_in_range(mws_audio_sender_get_delay_us(pair->sender), real_us - 2 * MWS_MS,
			real_us + 2 * MWS_MS);
	destroy_pair(pair);
}

static void a_stalled_link_is_not_filled_with_stale_sound(void **state)
{
	struct pair *pair = make_pair(15 * MWS_MS, everything);
	open_stream(pair, 48000, MWS_STEREO, 1 << MWS_SAMPLE_S16);
	pair->source = tone;
	run(pair, 1);
	size_t bytes = pair->down.bytes;
	pair->stalled = true;
	run(pair, 8);
	assert_in_range(pair->down.bytes - bytes, 1, 48000 * 4 * 6 / 10);
	pair->stalled = false;
	run(pair, 0.3);
	struct mws_playout_stats stats = mws_playout_get_stats(get_track(pair)->playout);
	assert_true(stats.playing);
	assert_in_range(stats.delay_us, 0, 80 * MWS_MS);
	destroy_pair(pair);
}

static void a_rejected_format_gives_way_to_the_next(void **state)
{
	struct pair *pair =
		make_pair(MWS_MS, (struct mws_audio_offer){ MWS_ALL_RATES, 1 << MWS_SAMPLE_S16 });
	open_stream(pair, 48000, MWS_STEREO, MWS_ALL_FORMATS);
	assert_int_equal(get_sample_format(pair), MWS_SAMPLE_S16);
	destroy_pair(pair);

	pair = make_pair(MWS_MS, (struct mws_audio_offer){ 0 });
	open_stream(pair, 48000, MWS_STEREO, MWS_ALL_FORMATS);
	assert_null(mws_audio_sender_get_format(pair->sender));
	assert_int_equal(pair->down.end, 4);
	destroy_pair(pair);
}

/* Returns the type of the answer. */
static uint16_t ask(struct pair *pair, struct mws_msg_audio_playback_open open)
{
	struct mws_msg msg = { .type = MWS_AUDIO_PLAYBACK_OPEN, .audio_playback_open = open };
	struct mws_fault fault;
	unsigned count = pair->up.end;
	assert_true(mws_audio_receiver_handle(pair->receiver, &msg, pair->now_us, &fault));
	exchange(pair);
	assert_int_equal(pair->up.end, count + 1);
	assert_true(mws_msg_unpack(pair->up.letters[count].frame, &msg, &fault));
	assert_int_equal(msg.audio_playback_accept.stream_id, open.stream_id);
	return msg.type;
}

static void what_was_not_announced_is_rejected(void **state)
{
	static const struct mws_msg_audio_playback_open bad[] = {
		{ 1, 48000, MWS_STEREO, MWS_SAMPLE_S24, 0 },
		{ 1, 48000, MWS_STEREO, 200, 0 },
		{ 1, 96000, MWS_STEREO, MWS_SAMPLE_S16, 0 },
		{ 1, 0, MWS_STEREO, MWS_SAMPLE_S16, 0 },
		{ 1, 44100, MWS_STEREO, MWS_SAMPLE_OPUS, 0 },
		{ 1, 48000, 0, MWS_SAMPLE_S16, 0 },
		{ 1, 48000, 0x1ff, MWS_SAMPLE_S16, 0 },
		{ 1, 48000, 1U << 31, MWS_SAMPLE_S16, 0 },
	};
	struct pair *pair =
		make_pair(MWS_SECOND,
			  (struct mws_audio_offer){ MWS_RATE_44100 | MWS_RATE_48000,
						    MWS_ALL_FORMATS & ~(1 << MWS_SAMPLE_S24) });
	for (size_t i = 0; i < MWS_LENGTH(bad); i++)
		assert_int_equal(ask(pair, bad[i]), MWS_AUDIO_PLAYBACK_REJECT);
	for (uint32_t id = 0; id <= MWS_MAX_AUDIO_STREAMS; id++)
		assert_int_equal(
			ask(pair, (struct mws_msg_audio_playback_open){ id, 48000, 3, 0, 0 }),
			id < MWS_MAX_AUDIO_STREAMS ? MWS_AUDIO_PLAYBACK_ACCEPT
						   : MWS_AUDIO_PLAYBACK_REJECT);
	destroy_pair(pair);
}

/* Returns the error's code, or 0. */
static uint32_t give(struct pair *pair, uint32_t id, uint64_t timestamp, const void *data,
		     size_t size)
{
	struct mws_msg msg = { .type = MWS_AUDIO_PLAYBACK_DATA,
			       .audio_playback_data = { id, timestamp, { data, size } } };
	struct mws_fault fault;
	if (mws_audio_receiver_handle(pair->receiver, &msg, pair->now_us, &fault))
		return 0;
	assert_false(fault.fatal);
	return fault.code;
}

static void bad_data_gets_an_error(void **state)
{
	static const uint8_t zeros[64], bad_opus[] = { 0xff, 0xff, 0xff };
	struct pair *pair = make_pair(MWS_SECOND, everything);
	assert_int_equal(give(pair, 1, 0, zeros, 8), MWS_ERROR_SESSION);
	ask(pair, (struct mws_msg_audio_playback_open){ 1, 48000, 3, MWS_SAMPLE_S24, 0 });
	assert_int_equal(give(pair, 1, 0, zeros, 8), MWS_ERROR_PROTOCOL);
	uint64_t origin = UINT64_MAX - 5;
	assert_int_equal(give(pair, 1, origin, zeros, 60), 0);
	assert_int_equal(give(pair, 1, origin + 10, zeros, 60), 0);
	const uint64_t leaps[] = { -48000, 3600 * 48000, INT64_MAX, (uint64_t)INT64_MIN };
	for (size_t i = 0; i < MWS_LENGTH(leaps); i++)
		assert_int_equal(give(pair, 1, origin + leaps[i], zeros, 60), MWS_ERROR_PROTOCOL);
	assert_int_equal(give(pair, 1, origin + 20, zeros, 60), 0);
	ask(pair, (struct mws_msg_audio_playback_open){ 2, 48000, 3, MWS_SAMPLE_OPUS, 0 });
	assert_int_equal(give(pair, 2, 0, bad_opus, sizeof(bad_opus)), MWS_ERROR_PROTOCOL);
	destroy_pair(pair);
}

static float peak_after(uint32_t odd_word)
{
	struct pair *pair = make_pair(MWS_SECOND, everything);
	ask(pair, (struct mws_msg_audio_playback_open){ 1, 48000, 4, MWS_SAMPLE_F32, 0 });
	uint8_t data[400];
	struct mws_writer writer = { .data = data, .capacity = sizeof(data) };
	for (int i = 0; i < 100; i++)
		mws_write_uint(&writer, 4, i == 50 ? odd_word : 0x3f000000);
	assert_int_equal(give(pair, 1, 0, data, sizeof(data)), 0);
	assert_int_equal(give(pair, 1, 100, NULL, 0), 0);
	float samples[4800], peak = 0;
	for (int64_t i = 0; i < 3; i++) {
		mws_playout_read(get_track(pair)->playout, samples, 4800, 48000,
				 pair->now_us + i * 100 * MWS_MS);
		for (size_t j = 0; j < MWS_LENGTH(samples); j++)
			peak = fabsf(samples[j]) <= peak ? peak : fabsf(samples[j]);
	}
	destroy_pair(pair);
	return peak;
}

static void samples_that_are_not_sound_become_silence(void **state)
{
	assert_true(peak_after(0) == 0.5);
	assert_true(peak_after(0x40000000) == 1); /* 2.0 */
	const uint32_t words[] = { 0x7fc00000, 0xffc00001, 0x7f800000, 0xff800000, 0x7f000000 };
	for (size_t i = 0; i < MWS_LENGTH(words); i++)
		assert_true(peak_after(words[i]) == 0);
}

static void random_messages_do_no_harm(void **state)
{
	uint64_t seed = 1;
	struct pair *pair = make_pair(0, everything);
	unsigned taken = 0;
	int64_t timestamp = 0;
	for (int i = 0; i < 20000; i++) {
		uint8_t data[960];
		random_fill(&seed, data, sizeof(data));
		uint32_t id = random_between(&seed, 0, 3);
		int choice = random_between(&seed, 0, 99);
		struct mws_msg msg = {
			.type = choice < 3 ? MWS_AUDIO_PLAYBACK_OPEN : MWS_AUDIO_PLAYBACK_CLOSE,
			.audio_playback_open = { id, 48000, random_between(&seed, 3, 4),
						 data[0] % 4, data[1] % 4 }
		};
		struct mws_fault fault;
		timestamp += choice == 99 ? random_between(&seed, -9000, 200000)
					  : random_between(&seed, -100, 600);
		if (choice < 5)
			mws_audio_receiver_handle(pair->receiver, &msg, pair->now_us, &fault);
		else
			taken +=
				!give(pair, id, timestamp, data, random_between(&seed, 0, 40) * 24);
		pair->now_us += random_between(&seed, 0, 40000);
		for (int j = 0; j < MWS_MAX_AUDIO_STREAMS; j++) {
			struct mws_audio_track *track =
				mws_audio_receiver_get_track(pair->receiver, j);
			mws_audio_receiver_accept(pair->receiver, j);
			if (track->state == MWS_TRACK_CLOSED)
				mws_audio_receiver_release(pair->receiver, j);
			float samples[2 * 64] = { 0 };
			if (track->playout)
				mws_playout_read(track->playout, samples, 64, 48000, pair->now_us);
			for (size_t k = 0; k < MWS_LENGTH(samples); k++)
				assert_true(fabsf(samples[k]) < 4);
		}
		for (; pair->up.first != pair->up.end; pair->up.first++)
			free((void *)pair->up.letters[pair->up.first % MAX_QUEUED]
				     .frame.bytes.data);
	}
	assert_true(taken > 5000);
	destroy_pair(pair);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_pcm_format_arrives_bit_for_bit),
		cmocka_unit_test(silence_sends_nothing_and_is_no_gap),
		cmocka_unit_test(the_format_follows_the_link_without_a_seam),
		cmocka_unit_test(opus_carries_other_rates),
		cmocka_unit_test(the_sender_learns_the_real_delay),
		cmocka_unit_test(a_stalled_link_is_not_filled_with_stale_sound),
		cmocka_unit_test(a_rejected_format_gives_way_to_the_next),
		cmocka_unit_test(what_was_not_announced_is_rejected),
		cmocka_unit_test(bad_data_gets_an_error),
		cmocka_unit_test(samples_that_are_not_sound_become_silence),
		cmocka_unit_test(random_messages_do_no_harm),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
