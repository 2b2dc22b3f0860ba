#include "protocol/transport/valve.h"

#include "protocol/util/clock.h"
#include <math.h>
#include <stdlib.h>

enum {
	MAX_ENTRIES = 2048,
	/* Of a message in one packet, and that packet's headers: IPv6, SCTP and the chunk's */
	PACKET_SIZE = 1200,
	PACKET_OVERHEAD = 40 + 12 + 16,
	/* SCTP acknowledges every second packet. */
	MIN_WINDOW = 2 * PACKET_SIZE,
	/* How far urgent messages may run ahead of the pace and of the window */
	URGENT_ALLOWANCE = 2 * MWS_MAX_MESSAGE_SIZE,
	SPARE_US = 8 * MWS_MS,
	BURST_US = 2 * MWS_MS,
	MIN_RATE_MEMORY_US = 250 * MWS_MS,
	/* Nothing wakes the owner when a part is acknowledged, so it looks this often. */
	MIN_LOOK_US = 250,
	MAX_LOOK_US = 250 * MWS_MS,
};

#define FIRST_RATE 1.25e6
#define MIN_RATE 4e3
/* Both leave room to find out that the path carries more. */
#define WINDOW_GAIN 1.25
#define PACE_GAIN 1.5

struct entry {
	uint64_t start, end; /* in the unit of held, counted from the first message */
	int64_t sent_us;
	uint32_t size;
	uint32_t load; /* the bytes that had to be acknowledged before it was, its own included */
	bool urgent, timed;
	bool alone; /* it met no queue of our making */
	bool testing; /* so much was under way that a low rate is the path's fault */
};

struct mws_valve {
	size_t first, count;
	uint64_t taken, held;
	size_t bytes, urgent_bytes;
	int64_t now_us, progress_us;
	int64_t rtt_us, base_rtt_us, lone_rtt_us;
	/* The best of this period and of the last, in bytes of messages a second */
	double rate, old_rate;
	int64_t rate_since_us;
	bool measured;
	double limit, debt;
	struct entry entries[MAX_ENTRIES];
};

struct mws_valve *mws_valve_create(void)
{
	struct mws_valve *valve = calloc(1, sizeof(*valve));
	if (valve) {
		valve->rate = FIRST_RATE;
		valve->limit = INFINITY;
	}
	return valve;
}

void mws_valve_destroy(struct mws_valve *valve)
{
	free(valve);
}

void mws_valve_limit_rate(struct mws_valve *valve, uint64_t bytes_per_s)
{
	valve->limit = (double)bytes_per_s;
}

static double get_rate(const struct mws_valve *valve)
{
	return fmax(fmax(valve->rate, valve->old_rate), MIN_RATE);
}

static double get_pace(const struct mws_valve *valve)
{
	return fmin(PACE_GAIN * get_rate(valve), valve->limit);
}

static double get_window(const struct mws_valve *valve)
{
	double time_us = WINDOW_GAIN * valve->base_rtt_us + SPARE_US;
	return fmax(get_rate(valve) * time_us / MWS_SECOND, MIN_WINDOW);
}

/* The unacknowledged bytes, with or without the urgent ones. */
static size_t get_load(const struct mws_valve *valve, bool with_urgent)
{
	size_t bytes = valve->bytes - (with_urgent ? 0 : valve->urgent_bytes);
	const struct entry *oldest = &valve->entries[valve->first];
	uint64_t freed = valve->taken - valve->held;
	if (valve->count && freed > oldest->start && (with_urgent || !oldest->urgent))
		bytes -= oldest->size * (freed - oldest->start) / (oldest->end - oldest->start);
	return bytes;
}

/* The first of a message has been acknowledged. */
static void time_entry(struct mws_valve *valve, struct entry *entry)
{
	int64_t rtt_us = MWS_MAX(valve->now_us - entry->sent_us, 1);
	entry->timed = true;
	valve->rtt_us = valve->rtt_us ? (7 * valve->rtt_us + rtt_us) / 8 : rtt_us;
	if (!valve->base_rtt_us || rtt_us < valve->base_rtt_us)
		valve->base_rtt_us = rtt_us;
	if (!entry->alone)
		return;
	/* One may have been lost and sent again; two show that the path has grown longer. */
	valve->base_rtt_us = MWS_MAX(valve->base_rtt_us, MWS_MIN(rtt_us, valve->lone_rtt_us));
	valve->lone_rtt_us = rtt_us;
}

static void measure_rate(struct mws_valve *valve, const struct entry *entry)
{
	int64_t time_us = MWS_MAX(valve->now_us - entry->sent_us, MIN_LOOK_US);
	double rate = (double)entry->load * MWS_SECOND / time_us;
	int64_t memory_us = MWS_MAX(4 * valve->base_rtt_us, MIN_RATE_MEMORY_US);
	if (entry->testing &&
	    (!valve->measured || valve->now_us - valve->rate_since_us > memory_us)) {
		valve->old_rate = valve->measured ? valve->rate : 0;
		valve->rate = 0;
		valve->rate_since_us = valve->now_us;
		valve->measured = true;
	}
	valve->rate = fmax(valve->rate, rate);
}

static void release(struct mws_valve *valve, size_t held)
{
	if (held < valve->held)
		valve->progress_us = valve->now_us;
	/* What has grown belongs to the newest message. */
	valve->taken += held - MWS_MIN(held, valve->held);
	valve->held = held;
	if (valve->count)
		valve->entries[(valve->first + valve->count - 1) % MAX_ENTRIES].end = valve->taken;

	uint64_t freed = valve->taken - held;
	for (; valve->count; valve->count--, valve->first = (valve->first + 1) % MAX_ENTRIES) {
		struct entry *entry = &valve->entries[valve->first];
		if (!entry->timed && (freed > entry->start || freed >= entry->end))
			time_entry(valve, entry);
		if (freed < entry->end)
			return;
		measure_rate(valve, entry);
		valve->bytes -= entry->size;
		valve->urgent_bytes -= entry->urgent ? entry->size : 0;
	}
}

void mws_valve_settle(struct mws_valve *valve, size_t held, int64_t now_us)
{
	double pace = get_pace(valve);
	double burst = fmax(pace * BURST_US / MWS_SECOND, MIN_WINDOW);
	valve->debt = fmax(valve->debt - pace * (now_us - valve->now_us) / MWS_SECOND, -burst);
	valve->now_us = now_us;
	release(valve, held);
}

bool mws_valve_has_room(const struct mws_valve *valve, bool urgent)
{
	double allowance = urgent ? URGENT_ALLOWANCE : 0;
	return valve->count < (urgent ? MAX_ENTRIES : MAX_ENTRIES / 2) &&
		valve->debt <= allowance &&
		get_load(valve, urgent) < (urgent ? 2 : 1) * get_window(valve) + allowance;
}

void mws_valve_add(struct mws_valve *valve, size_t size, bool urgent, size_t held)
{
	size_t packets = (size + PACKET_SIZE - 1) / PACKET_SIZE;
	valve->debt += (double)(size + packets * PACKET_OVERHEAD);
	/* A message that did not ask for room may find none, and then goes unmeasured. */
	if (valve->count < MAX_ENTRIES) {
		size_t load = get_load(valve, true) + size;
		struct entry entry = { .start = valve->taken,
				       .sent_us = valve->now_us,
				       .size = size,
				       .load = load,
				       .urgent = urgent,
				       .alone = get_load(valve, false) <= MIN_WINDOW,
				       .testing = load >= get_window(valve) / WINDOW_GAIN };
		valve->entries[(valve->first + valve->count++) % MAX_ENTRIES] = entry;
		valve->bytes += size;
		valve->urgent_bytes += urgent ? size : 0;
	}
	release(valve, held);
}

int64_t mws_valve_get_deadline_us(const struct mws_valve *valve)
{
	int64_t deadline_us = MWS_NEVER;
	if (valve->count) {
		int64_t sent_us = valve->entries[valve->first].sent_us;
		int64_t step_us =
			MWS_CLAMP((valve->now_us - sent_us) / 32, MIN_LOOK_US, MAX_LOOK_US);
		deadline_us =
			MWS_MAX(valve->now_us + step_us, sent_us + valve->base_rtt_us * 3 / 4);
	}
	if (valve->debt <= 0)
		return deadline_us;
	double due = valve->debt - (valve->debt > URGENT_ALLOWANCE ? URGENT_ALLOWANCE : 0);
	int64_t paid_us = valve->now_us + (int64_t)(due * MWS_SECOND / get_pace(valve)) + 1;
	return MWS_MIN(deadline_us, paid_us);
}

int64_t mws_valve_get_unanswered_since_us(const struct mws_valve *valve)
{
	return valve->count ? MWS_MAX(valve->entries[valve->first].sent_us, valve->progress_us)
			    : MWS_NEVER;
}

void mws_valve_fill_stats(const struct mws_valve *valve, struct mws_assoc_stats *stats)
{
	double limit = valve->limit * PACKET_SIZE / (PACKET_SIZE + PACKET_OVERHEAD);
	stats->rtt_us = valve->rtt_us;
	stats->bytes_per_s = stats->guessed_bytes_per_s = (uint64_t)fmin(get_rate(valve), limit);
}
