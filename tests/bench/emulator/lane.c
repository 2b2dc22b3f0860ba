#include "tests/bench/emulator/lane.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
	/* However short the queue is in time, it holds a few whole packets. */
	MIN_QUEUE_BYTES = 3 * 1500,
	REORDER_DELAY_US = 3000,
};

static void push(struct packet_queue *queue, struct packet *packet, double time_us)
{
	packet->next = NULL;
	packet->time_us = time_us;
	*(queue->first ? &queue->last->next : &queue->first) = packet;
	queue->last = packet;
	queue->bytes += packet->size;
}

static struct packet *pop(struct packet_queue *queue)
{
	struct packet *packet = queue->first;
	queue->first = packet->next;
	queue->bytes -= packet->size;
	return packet;
}

static double due_us(const struct packet_queue *queue)
{
	return queue->first ? queue->first->time_us : INFINITY;
}

/* Gilbert's model: a good state that loses nothing, and a bad one that loses all. */
static bool loses(struct lane *lane)
{
	double loss = lane->settings.loss_percent / 100, burst = lane->settings.burst_packets;
	double chance = loss;
	if (burst > 1 && loss < 1)
		chance = lane->losing ? 1 - 1 / burst : loss / (burst * (1 - loss));
	return lane->losing = erand48(lane->seed) < chance;
}

static void launch(struct lane *lane, struct packet *packet, double now_us)
{
	if (loses(lane)) {
		free(packet);
		return;
	}
	/* Drawn afresh for each packet, jitter on a busy link would sit at its maximum. */
	if (now_us >= lane->jitter_until_us) {
		lane->jitter_us = erand48(lane->seed) * lane->settings.jitter_ms * 1000;
		lane->jitter_until_us = now_us + lane->settings.jitter_ms * 1000;
	}
	double arrival_us = now_us + lane->settings.delay_ms * 1000 + lane->jitter_us;
	if (erand48(lane->seed) * 100 < lane->settings.reorder_percent)
		push(&lane->held, packet, arrival_us + REORDER_DELAY_US);
	else
		push(&lane->flying, packet, arrival_us);
}

/* When the last bit of the first waiting packet leaves the bottleneck. */
static double sent_us(const struct lane *lane)
{
	const struct packet *packet = lane->waiting.first;
	if (!packet)
		return INFINITY;
	return fmax(packet->time_us, lane->last_sent_us) + packet->size * 8 / lane->settings.mbit_s;
}

static void advance(struct lane *lane, double now_us)
{
	while (lane->waiting.first && sent_us(lane) <= now_us) {
		lane->last_sent_us = sent_us(lane);
		launch(lane, pop(&lane->waiting), lane->last_sent_us);
	}
}

void lane_offer(struct lane *lane, const void *data, size_t size, double now_us)
{
	advance(lane, now_us);
	lane->offered_bytes += size;
	double room = fmax(lane->settings.mbit_s * lane->settings.queue_ms * 125, MIN_QUEUE_BYTES);
	struct packet *packet =
		lane->waiting.bytes + size <= room ? malloc(sizeof(*packet) + size) : NULL;
	if (!packet) {
		lane->overflowed_bytes += size;
		return;
	}
	packet->size = size;
	memcpy(packet->data, data, size);
	push(&lane->waiting, packet, now_us);
}

struct packet *lane_take(struct lane *lane, double now_us)
{
	advance(lane, now_us);
	struct packet_queue *queue =
		due_us(&lane->held) < due_us(&lane->flying) ? &lane->held : &lane->flying;
	return queue->first && due_us(queue) <= now_us ? pop(queue) : NULL;
}

double lane_deadline_us(const struct lane *lane)
{
	return fmin(sent_us(lane) + lane->settings.delay_ms * 1000,
		    fmin(due_us(&lane->flying), due_us(&lane->held)));
}
