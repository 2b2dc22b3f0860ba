#include "protocol/transport/congestion.h"

#include "protocol/transport/packet.h"
#include "protocol/util/clock.h"
#include "protocol/util/macros.h"
#include <math.h>

#define PACKET_SIZE ((double)MWS_PACKET_FULL_COST)

/* In bytes a second. Other constants hold at the usual rate, and are scaled from there. */
#define MIN_RATE 16e3
#define FIRST_RATE 1.25e6
#define USUAL_RATE 2.5e6
#define MAX_FIRST_RATE 60e6
#define MAX_RATE 2e9

#define FIRST_WINDOW (32 * PACKET_SIZE)
/* How far the pace may exceed the rate at which packets arrive. */
#define START_HEADROOM 2.0
#define HEADROOM 1.2
#define BACK_OFF 0.92
#define COMPETING_BACK_OFF 0.75
#define USUAL_GROWTH 0.025 /* a round */
#define USUAL_QUEUE_US (4.0 * MWS_MS)
#define NOISE_US (1.5 * MWS_MS)
#define HEAVY_LOSS 0.12
#define LOSS_MEMORY (128 * PACKET_SIZE)
#define CAPACITY_MEMORY_US MWS_SECOND
#define MAX_VAIN_RESTS 3
#define MAX_REST_US (50 * MWS_MS)
#define CHECK_PERIOD_US (4 * MWS_SECOND)

void mws_congestion_init(struct mws_congestion *congestion)
{
	*congestion = (struct mws_congestion){ .pace = FIRST_RATE,
					       .capacity = FIRST_RATE,
					       .safe_queue_us = INFINITY,
					       .starting = true };
}

double mws_congestion_get_estimate(const struct mws_congestion *congestion)
{
	return MWS_MIN(congestion->pace, congestion->capacity);
}

double mws_congestion_get_guess(const struct mws_congestion *congestion)
{
	return congestion->uncontested ? mws_congestion_get_estimate(congestion) : congestion->pace;
}

/*
 * A slow flow bears a longer queue than a fast one, and grows by a greater share of its rate. That
 * is what brings several of our flows to equal shares.
 */
static double slowness(const struct mws_congestion *congestion)
{
	return MWS_CLAMP(sqrt(USUAL_RATE / congestion->pace), 0.5, 5);
}

static double packet_us(const struct mws_congestion *congestion)
{
	return PACKET_SIZE * MWS_SECOND / congestion->pace;
}

/* Beside other flows, even an empty queue may make us wait for a packet of theirs. */
static double empty_queue_us(const struct mws_congestion *congestion)
{
	double queue_us = NOISE_US + packet_us(congestion) / 2;
	return MWS_MIN(queue_us, USUAL_QUEUE_US * slowness(congestion)) +
		congestion->gauge.jitter_us;
}

static double bearable_queue_us(const struct mws_congestion *congestion)
{
	double queue_us = MWS_MIN(USUAL_QUEUE_US * slowness(congestion), congestion->safe_queue_us);
	return MWS_MAX(queue_us + congestion->gauge.jitter_us, empty_queue_us(congestion));
}

size_t mws_congestion_get_window(const struct mws_congestion *congestion)
{
	if (congestion->starting && !congestion->gauge.busy_bytes)
		return FIRST_WINDOW;
	double time_us = 1.1 * mws_gauge_get_min_rtt_us(&congestion->gauge) + 15 * MWS_MS +
		4 * congestion->gauge.jitter_us;
	if (congestion->competing)
		time_us += 1.5 * congestion->queue_us;
	return congestion->pace * time_us / MWS_SECOND + 4 * PACKET_SIZE;
}

void mws_congestion_add_loss(struct mws_congestion *congestion, size_t size, int64_t sent_us)
{
	/* What left before the last rest has been answered for. */
	if (sent_us < congestion->rest_until_us)
		return;
	congestion->fresh_losses++;
	congestion->lost_bytes += size;
	congestion->settled_bytes += size;
}

/* The share of recent packets that were lost, if that is too many to be chance; otherwise 0. */
static double heavy_loss(struct mws_congestion *congestion)
{
	double excess = MWS_MAX(congestion->settled_bytes / LOSS_MEMORY, 1);
	congestion->lost_bytes /= excess;
	congestion->settled_bytes /= excess;
	if (congestion->lost_bytes <= HEAVY_LOSS * LOSS_MEMORY)
		return 0;
	return congestion->lost_bytes / congestion->settled_bytes;
}

static void back_off(struct mws_congestion *congestion, double pace, int64_t rest_until_us)
{
	congestion->peak = mws_congestion_get_estimate(congestion);
	congestion->pace = MWS_MAX(pace, MIN_RATE);
	congestion->rest_until_us = rest_until_us;
	congestion->starting = false;
	congestion->lost_bytes = congestion->settled_bytes = 0;
}

static double round_us(const struct mws_congestion *congestion)
{
	return mws_gauge_get_min_rtt_us(&congestion->gauge) + congestion->queue_us + 10 * MWS_MS;
}

static void grow(struct mws_congestion *congestion, const struct mws_reading *reading)
{
	/* On a slow link, gathering a reading delays the answer as much as the round trip does. */
	double rounds = MWS_MIN(
		reading->duration_us / (round_us(congestion) + 3 * packet_us(congestion)), 1);
	/* The further past the old limit, the surer that it has moved, and the faster the search.
	 */
	double haste = MWS_CLAMP(congestion->pace / congestion->peak - 1.1, 0, 0.5);
	congestion->pace *= 1 + rounds * (USUAL_GROWTH * slowness(congestion) + haste);
}

static void keep_queue_empty(struct mws_congestion *congestion, const struct mws_reading *reading,
			     int64_t now_us)
{
	double standing_us = reading->queue_us - congestion->gauge.jitter_us;
	bool overflowed =
		congestion->fresh_losses && standing_us > NOISE_US && !congestion->starting;
	if (overflowed)
		congestion->safe_queue_us = standing_us / 2;
	bool queued = reading->queue_us > bearable_queue_us(congestion);
	if (queued && !overflowed)
		congestion->safe_queue_us *= 1.05;
	if (queued && reading->queue_us > congestion->hoped_queue_us &&
	    ++congestion->vain_rests > MAX_VAIN_RESTS) {
		congestion->competing = true;
		congestion->checked_us = now_us;
		congestion->pace = MWS_MAX(congestion->pace, congestion->uncontested / 2);
	} else if (queued) {
		/* The queue has grown since then, and only an empty one shows the path's own delay.
		 */
		int64_t queue_us =
			MWS_MAX(reading->queue_us,
				reading->last_queue_us - 2 * congestion->gauge.jitter_us);
		int64_t rest_us = MWS_MIN(queue_us + packet_us(congestion), MAX_REST_US);
		back_off(congestion, BACK_OFF * mws_congestion_get_estimate(congestion),
			 now_us + rest_us);
		congestion->hoped_queue_us = queue_us - rest_us / 2;
	} else if (congestion->starting) {
		congestion->pace = MWS_MAX(congestion->pace, START_HEADROOM * congestion->capacity);
	} else {
		grow(congestion, reading);
	}
}

/*
 * Reno's packet a round. A pace does not slow by itself as the queue grows, as a window does, so
 * past an equal share the step shrinks. Below it, a deep queue would make Reno take minutes.
 */
static void grow_competing(struct mws_congestion *congestion, const struct mws_reading *reading)
{
	double round_s = round_us(congestion) / MWS_SECOND;
	double share = congestion->pace / congestion->uncontested;
	double step = PACKET_SIZE / round_s * MWS_CLAMP(3 * (0.85 - share), 0.15, 1);
	if (share < 0.5)
		step = MWS_MAX(step, congestion->pace * MWS_MIN(round_s, 0.5));
	if (congestion->pace < START_HEADROOM * congestion->capacity)
		congestion->pace += step * MWS_MIN(reading->duration_us / round_us(congestion), 2);
}

static void compete(struct mws_congestion *congestion, const struct mws_reading *reading,
		    int64_t now_us)
{
	/*
	 * Now and then a full rest shows whether the queue is only ours. It is timed by the clock,
	 * so that all of a workstation's links rest together.
	 */
	int64_t period_us = CHECK_PERIOD_US;
	while (period_us < 16 * reading->queue_us)
		period_us *= 2;
	if (now_us / period_us != congestion->checked_us / period_us) {
		congestion->checked_us = now_us;
		congestion->rest_until_us = now_us + reading->queue_us * 9 / 8;
	} else if (congestion->fresh_losses) {
		back_off(congestion, COMPETING_BACK_OFF * congestion->pace, now_us);
	} else {
		grow_competing(congestion, reading);
	}
}

/* A busy host stretches bursts as a slow link does, so only a queue makes a fall count at once. */
static void update_capacity(struct mws_congestion *congestion, const struct mws_reading *reading)
{
	double weight = 1;
	if (reading->bytes_per_s < congestion->capacity && congestion->uncontested &&
	    reading->queue_us <= empty_queue_us(congestion) && !congestion->fresh_losses)
		weight = MWS_MIN((double)reading->duration_us / CAPACITY_MEMORY_US, 0.1);
	congestion->capacity +=
		weight * (MWS_MAX(reading->bytes_per_s, MIN_RATE) - congestion->capacity);
	congestion->uncontested = MWS_MAX(congestion->uncontested, congestion->capacity);
}

static void follow(struct mws_congestion *congestion, const struct mws_reading *reading,
		   int64_t now_us)
{
	update_capacity(congestion, reading);
	congestion->queue_us = reading->queue_us;
	if (reading->queue_us <= empty_queue_us(congestion)) {
		congestion->uncontested *= 0.99;
		congestion->competing = false;
		congestion->vain_rests = 0;
	}
	/* Packets that left before the last rest cannot show what it did. */
	if (reading->first_sent_us >= congestion->rest_until_us)
		(congestion->competing ? compete : keep_queue_empty)(congestion, reading, now_us);
	/* Bursts that arrive stretched show the limit, though they are too short to leave a queue.
	 */
	double limit = (congestion->starting ? START_HEADROOM : HEADROOM) *
		MWS_MAX(reading->most_bytes_per_s, congestion->capacity);
	if (!congestion->competing)
		congestion->pace = MWS_MIN(congestion->pace, limit);
	congestion->pace = MWS_CLAMP(congestion->pace, MIN_RATE, MAX_RATE);
}

void mws_congestion_add_timing(struct mws_congestion *congestion, const struct mws_timing *timing,
			       int64_t now_us)
{
	if (timing->sent_us >= congestion->rest_until_us)
		congestion->settled_bytes += timing->delivered_bytes - congestion->delivered_bytes;
	congestion->delivered_bytes = timing->delivered_bytes;
	/* This holds whatever the peer says of times: it cannot hide losses. */
	double loss = heavy_loss(congestion);
	if (loss)
		back_off(congestion,
			 MWS_MAX(1 - loss, 0.5) * mws_congestion_get_estimate(congestion), now_us);

	struct mws_reading reading;
	if (mws_gauge_add(&congestion->gauge, timing, &reading)) {
		/* Lone packets test the path only if there are nearly as many as we would allow. */
		if (!reading.bytes_per_s &&
		    reading.used_bytes_per_s > mws_congestion_get_estimate(congestion) / 2)
			reading.bytes_per_s = reading.most_bytes_per_s =
				MWS_MIN(congestion->pace, 1.5 * reading.used_bytes_per_s);
		if (reading.bytes_per_s)
			follow(congestion, &reading, now_us);
		congestion->fresh_losses = 0;
	} else if (congestion->starting && !congestion->gauge.busy_bytes && timing->rtt_us) {
		double rate =
			FIRST_WINDOW * MWS_SECOND / mws_gauge_get_min_rtt_us(&congestion->gauge);
		congestion->pace = MWS_CLAMP(rate, FIRST_RATE, MAX_FIRST_RATE);
	}
}
