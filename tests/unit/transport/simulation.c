#include "tests/unit/transport/simulation.h"

#include "protocol/transport/flight.h"
#include "protocol/util/macros.h"
#include "tests/unit/test.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
	FULL_SIZE = MWS_PACKET_FULL_COST,
	TCP_SIZE = 1500,
	ECHO_SIZE = 120,
	FRAME_US = MWS_SECOND / 60,
	VIDEO_LIFETIME_US = 250 * MWS_MS,
	MAX_ECHOES = 1024,
	/* The receivers' clock is far from the senders', and wraps during the run. */
	PEER_CLOCK_US = -3 * MWS_SECOND,
	START_US = MWS_SECOND,
};

struct packet {
	STAILQ_ENTRY(packet) link;
	int64_t due_us, sent_us, typed_us;
	size_t flow, size;
	uint64_t number;
	struct mws_receipt *receipt; /* on the way back */
};

struct direction {
	STAILQ_HEAD(, packet) packets;
	int64_t last_due_us, jitter_us, jitter_until_us;
};

struct flow {
	struct mws_flight *flight;
	struct mws_arrivals arrivals;
	int64_t next_frame_us, next_key_us;
	double waiting_bytes, useful_bytes;
	struct {
		uint64_t next, answered, recovery_end;
		double window, threshold, peak;
		int64_t cut_us, heard_us;
	} tcp;
};

struct sim {
	const struct sim_scenario *scenario;
	struct sim_link link;
	uint64_t seed;
	int64_t now_us;
	double busy_until_us;
	struct direction down, up;
	struct flow flows[SIM_MAX_FLOWS];
	size_t offered, overflowed, frames, echo_count;
	int64_t last_typed_us;
	double echoes_ms[MAX_ECHOES];
};

static int64_t time_us(double seconds)
{
	return START_US + seconds * MWS_SECOND;
}

static bool is_measuring(const struct sim *sim)
{
	return sim->now_us >= time_us(sim->scenario->measure_from_s);
}

/* Jitter is drawn afresh as often as it is long, and keeps packets in order. */
static void travel(struct sim *sim, struct direction *direction, struct packet *packet,
		   int64_t leaves_us)
{
	if (random_between(&sim->seed, 0, 9999) < 100 * sim->link.loss_percent) {
		free(packet);
		return;
	}
	if (leaves_us >= direction->jitter_until_us) {
		direction->jitter_us = random_between(&sim->seed, 0, sim->link.jitter_ms * MWS_MS);
		direction->jitter_until_us = leaves_us + sim->link.jitter_ms * MWS_MS;
	}
	int64_t due_us = leaves_us + 50 + sim->link.rtt_ms * MWS_MS / 2 + direction->jitter_us;
	packet->due_us = direction->last_due_us = MWS_MAX(due_us, direction->last_due_us);
	STAILQ_INSERT_TAIL(&direction->packets, packet, link);
}

static void send_down(struct sim *sim, struct packet packet)
{
	sim->offered += is_measuring(sim);
	if (sim->busy_until_us - sim->now_us > sim->link.queue_ms * MWS_MS) {
		sim->overflowed += is_measuring(sim);
		return;
	}
	sim->busy_until_us =
		MWS_MAX(sim->busy_until_us, sim->now_us) + packet.size * 8 / sim->link.mbit_s;
	struct packet *copy = malloc(sizeof(*copy));
	assert_non_null(copy);
	*copy = packet;
	travel(sim, &sim->down, copy, sim->busy_until_us);
}

static void send_up(struct sim *sim, size_t index, uint64_t tcp_number)
{
	struct flow *flow = &sim->flows[index];
	struct packet *packet = malloc(sizeof(*packet) + sizeof(packet->receipt[0]));
	assert_non_null(packet);
	*packet = (struct packet){ .flow = index,
				   .number = tcp_number,
				   .receipt = (void *)(packet + 1) };
	if (flow->flight) {
		mws_arrivals_report(&flow->arrivals, sim->now_us, packet->receipt);
		mws_arrivals_mark_reported(&flow->arrivals, sim->now_us);
		packet->receipt->arrived_us += PEER_CLOCK_US + sim->now_us / 10000;
	}
	travel(sim, &sim->up, packet, sim->now_us);
}

static void arrive_down(struct sim *sim, const struct packet *packet)
{
	struct flow *flow = &sim->flows[packet->flow];
	if (flow->flight)
		mws_arrivals_add(&flow->arrivals, packet->number, true, packet->due_us);
	else
		send_up(sim, packet->flow, packet->number);
	if (is_measuring(sim))
		flow->useful_bytes += packet->size;
	if (packet->flow == 0 && packet->typed_us >= time_us(sim->scenario->measure_from_s) &&
	    packet->typed_us != sim->last_typed_us && sim->echo_count < MAX_ECHOES) {
		sim->last_typed_us = packet->typed_us;
		sim->echoes_ms[sim->echo_count++] =
			(double)(sim->now_us - packet->typed_us) / MWS_MS +
			(sim->link.rtt_ms + sim->link.jitter_ms) / 2;
	}
}

/* RFC 9438, in packets. */
static void answer_cubic(struct sim *sim, struct flow *flow, uint64_t number)
{
	if (number > flow->tcp.answered && number >= flow->tcp.recovery_end) {
		flow->tcp.peak = flow->tcp.window;
		flow->tcp.window = flow->tcp.threshold = MWS_MAX(0.7 * flow->tcp.window, 2);
		flow->tcp.recovery_end = flow->tcp.next;
		flow->tcp.cut_us = sim->now_us;
	} else if (flow->tcp.window < flow->tcp.threshold) {
		flow->tcp.window++;
	} else {
		double t = (double)(sim->now_us - flow->tcp.cut_us) / MWS_SECOND;
		double goal = 0.4 * pow(t - cbrt(flow->tcp.peak * 0.75), 3) + flow->tcp.peak;
		double step = MWS_CLAMP(goal - flow->tcp.window, 0.53, flow->tcp.window / 2);
		flow->tcp.window += step / flow->tcp.window;
	}
	flow->tcp.answered = number + 1;
	flow->tcp.heard_us = sim->now_us;
}

static void arrive_up(struct sim *sim, const struct packet *packet)
{
	struct flow *flow = &sim->flows[packet->flow];
	if (flow->flight)
		assert_true(mws_flight_settle(flow->flight, packet->receipt, sim->now_us));
	else
		answer_cubic(sim, flow, packet->number);
}

/* Returns when the next one is due. */
static int64_t deliver(struct sim *sim, struct direction *direction,
		       void (*arrive)(struct sim *sim, const struct packet *packet))
{
	struct packet *packet;
	while ((packet = STAILQ_FIRST(&direction->packets)) && packet->due_us <= sim->now_us) {
		STAILQ_REMOVE_HEAD(&direction->packets, link);
		arrive(sim, packet);
		free(packet);
	}
	return packet ? packet->due_us : MWS_NEVER;
}

static int64_t run_cubic(struct sim *sim, size_t index)
{
	struct flow *flow = &sim->flows[index];
	int64_t timeout_us = (200 + sim->link.rtt_ms + sim->link.queue_ms) * MWS_MS;
	if (!flow->tcp.next || sim->now_us >= flow->tcp.heard_us + timeout_us) {
		flow->tcp.threshold = flow->tcp.next ? flow->tcp.threshold : INFINITY;
		flow->tcp.window = flow->tcp.next ? 1 : 10;
		flow->tcp.answered = flow->tcp.next;
		flow->tcp.heard_us = sim->now_us;
	}
	while (flow->tcp.next - flow->tcp.answered < flow->tcp.window)
		send_down(sim,
			  (struct packet){
				  .flow = index, .size = TCP_SIZE, .number = flow->tcp.next++ });
	return flow->tcp.heard_us + timeout_us;
}

static void play_video(struct sim *sim, size_t index)
{
	struct flow *flow = &sim->flows[index];
	if (sim->now_us < flow->next_frame_us)
		return;
	flow->next_frame_us = sim->now_us + FRAME_US;
	double rate = 0.85 * mws_flight_get_stats(flow->flight).bytes_per_s;
	double most_rate = sim->scenario->flows[index].most_mbit_s * 1e6 / 8;
	double size = (most_rate ? MWS_MIN(rate, most_rate) : rate) * FRAME_US / MWS_SECOND;
	if (flow->waiting_bytes > size + FULL_SIZE)
		return;
	flow->waiting_bytes += size * random_between(&sim->seed, 60, 140) / 100;
	sim->frames += index == 0 && is_measuring(sim);
}

static void fill_flight(struct sim *sim, struct flow *flow, enum sim_load load)
{
	static const uint8_t zeros[MWS_PACKET_MAX_CHUNKS_SIZE];
	if (sim->now_us >= flow->next_key_us && load != SIM_BULK) {
		flow->next_key_us = sim->now_us + random_between(&sim->seed, 40, 100) * MWS_MS;
		int64_t echo[ECHO_SIZE / sizeof(int64_t)] = { sim->now_us };
		mws_flight_add(flow->flight, (struct mws_bytes){ (uint8_t *)echo, sizeof(echo) },
			       true, MWS_NEVER);
	}
	if (load == SIM_BULK)
		flow->waiting_bytes = FULL_SIZE;
	if (flow->waiting_bytes < FULL_SIZE || !mws_flight_has_room(flow->flight, false))
		return;
	flow->waiting_bytes -= FULL_SIZE;
	mws_flight_add(flow->flight, (struct mws_bytes){ zeros, sizeof(zeros) }, false,
		       load == SIM_BULK
			       ? MWS_NEVER
			       : sim->now_us + VIDEO_LIFETIME_US + 4 * sim->link.rtt_ms * MWS_MS);
}

static int64_t run_ours(struct sim *sim, size_t index, enum sim_load load)
{
	struct flow *flow = &sim->flows[index];
	if (mws_arrivals_get_deadline_us(&flow->arrivals) <= sim->now_us)
		send_up(sim, index, 0);
	if (load == SIM_VIDEO)
		play_video(sim, index);
	for (;;) {
		fill_flight(sim, flow, load);
		const struct mws_parcel *parcel = mws_flight_next(flow->flight, sim->now_us);
		if (!parcel)
			break;
		struct packet packet = { .flow = index,
					 .size = parcel->size + MWS_PACKET_OVERHEAD,
					 .number = parcel->number };
		memcpy(&packet.typed_us, parcel->chunks, sizeof(packet.typed_us));
		send_down(sim, packet);
	}
	int64_t sender_us = mws_flight_get_deadline_us(flow->flight);
	int64_t receiver_us = mws_arrivals_get_deadline_us(&flow->arrivals);
	int64_t deadline_us = MWS_MIN(sender_us, receiver_us);
	if (load == SIM_VIDEO)
		deadline_us = MWS_MIN(deadline_us, flow->next_frame_us);
	return load == SIM_BULK ? deadline_us : MWS_MIN(deadline_us, flow->next_key_us);
}

/* Returns the time of the next event. */
static int64_t step(struct sim *sim)
{
	const struct sim_scenario *scenario = sim->scenario;
	for (size_t i = 0; i < MWS_LENGTH(scenario->changes); i++)
		if (scenario->changes[i].at_s && sim->now_us >= time_us(scenario->changes[i].at_s))
			sim->link = scenario->changes[i].link;
	deliver(sim, &sim->down, arrive_down);
	deliver(sim, &sim->up, arrive_up);
	int64_t next_us = sim->now_us + 10 * MWS_MS;
	for (size_t i = 0; i < SIM_MAX_FLOWS && scenario->flows[i].load; i++) {
		const struct sim_flow *plan = &scenario->flows[i];
		bool active = sim->now_us >= time_us(plan->start_s) &&
			(!plan->stop_s || sim->now_us < time_us(plan->stop_s));
		int64_t due_us = MWS_NEVER;
		if (plan->load != SIM_CUBIC)
			due_us = run_ours(sim, i, active ? plan->load : SIM_NONE);
		else if (active)
			due_us = run_cubic(sim, i);
		next_us = MWS_MIN(next_us, due_us);
	}
	int64_t down_us = deliver(sim, &sim->down, arrive_down);
	int64_t up_us = deliver(sim, &sim->up, arrive_up);
	return MWS_MIN(next_us, MWS_MIN(down_us, up_us));
}

static int compare_doubles(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) -
		(*(const double *)a < *(const double *)b);
}

static void discard(struct sim *sim, const struct packet *packet)
{
}

struct sim_result simulate(const struct sim_scenario *scenario)
{
	struct sim sim = { .scenario = scenario, .link = scenario->link, .seed = scenario->seed };
	STAILQ_INIT(&sim.down.packets);
	STAILQ_INIT(&sim.up.packets);
	for (size_t i = 0; i < SIM_MAX_FLOWS; i++)
		if (scenario->flows[i].load != SIM_CUBIC)
			assert_non_null(sim.flows[i].flight = mws_flight_create(sim.seed + i));
	/* Like a real process, a flow wakes a little late. */
	for (sim.now_us = START_US; sim.now_us < time_us(scenario->end_s);)
		sim.now_us = step(&sim) + random_between(&sim.seed, 20, 100);

	qsort(sim.echoes_ms, sim.echo_count, sizeof(sim.echoes_ms[0]), compare_doubles);
	struct sim_result result = {
		.overflow = (double)sim.overflowed / MWS_MAX(sim.offered, 1),
		.echo_median_ms = sim.echo_count ? sim.echoes_ms[sim.echo_count / 2] : INFINITY,
		.echo_worst_ms = sim.echo_count ? sim.echoes_ms[sim.echo_count - 1] : INFINITY,
		.estimate_mbit_s = mws_flight_get_stats(sim.flows[0].flight).bytes_per_s * 8 / 1e6,
		.frames = sim.frames,
	};
	double seconds = scenario->end_s - scenario->measure_from_s;
	for (size_t i = 0; i < SIM_MAX_FLOWS; i++) {
		result.share[i] = sim.flows[i].useful_bytes * 8 / 1e6 / seconds / sim.link.mbit_s;
		mws_flight_destroy(sim.flows[i].flight);
	}
	sim.now_us = MWS_NEVER;
	deliver(&sim, &sim.down, discard);
	deliver(&sim, &sim.up, discard);
	return result;
}
