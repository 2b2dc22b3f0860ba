#include "compositor/encoder/budget.h"

#include "protocol/util/clock.h"

/* Until the link reports: a modest line to another town. */
#define DEFAULT_BYTES_PER_S 1250000
#define DEFAULT_RTT_US (30 * MWS_MS)
#define MIN_BYTES_PER_S 16000
#define MAX_BYTES_PER_S (INT64_C(1) << 32)
#define MAX_RTT_US (2 * MWS_SECOND)

#define SLICE_US (4 * MWS_MS)
#define MIN_AHEAD_US (3 * MWS_MS)
#define MIN_SLICE_SIZE 2048
#define MAX_SLICE_SIZE (64 << 10)

/* A copy is a few bytes, but work for the terminal all the same. */
#define PIXELS_PER_WEIGHT 128
#define MARK_WEIGHT (32 << 10)
#define MIN_WINDOW_WEIGHT (128 << 10)
#define MAX_WINDOW_WEIGHT (64 << 20)

#define MAX_VIDEO_QUEUE_US (100 * MWS_MS)

static int64_t bytes_in(const struct budget *budget, int64_t duration_us)
{
	return budget->bytes_per_s * duration_us / MWS_SECOND;
}

static int64_t time_for(const struct budget *budget, int64_t size)
{
	return size * MWS_SECOND / budget->bytes_per_s;
}

void budget_init(struct budget *budget)
{
	*budget = (struct budget){ .bytes_per_s = DEFAULT_BYTES_PER_S, .rtt_us = DEFAULT_RTT_US };
}

void budget_update(struct budget *budget, const struct mws_msg_budget *report, uint64_t sent_bytes,
		   int64_t now_us)
{
	budget->bytes_per_s = MWS_CLAMP(report->bytes_per_s, MIN_BYTES_PER_S, MAX_BYTES_PER_S);
	budget->rtt_us = MWS_MIN(report->rtt_us, MAX_RTT_US);
	uint64_t drained = MWS_CLAMP(report->drained_bytes, budget->drained_bytes, sent_bytes);
	int64_t gone = drained - budget->drained_bytes, waiting = sent_bytes - drained;
	budget->drained_bytes = drained;

	/* The report does not say whose bytes left, but pictures go ahead of bulk data. */
	int64_t exact_gone = MWS_MIN(gone, budget->exact_queued);
	budget->exact_queued = MWS_MIN(budget->exact_queued - exact_gone, waiting);
	budget->video_queued = MWS_CLAMP(budget->video_queued - (gone - exact_gone), 0, waiting);
	budget->video_clear_us = now_us + time_for(budget, budget->video_queued);
}

size_t budget_slice_size(const struct budget *budget)
{
	return MWS_CLAMP(bytes_in(budget, SLICE_US), MIN_SLICE_SIZE, MAX_SLICE_SIZE);
}

bool budget_has_room(const struct budget *budget)
{
	/* A lost packet holds up its stream for a round trip or two; the link need not idle. */
	int64_t window = MIN_WINDOW_WEIGHT + bytes_in(budget, 3 * budget->rtt_us);
	/* On a fast link a slice is gone before the link can say so, and the coder would wait. */
	int64_t ahead =
		MWS_MAX((int64_t)budget_slice_size(budget) * 3 / 2, bytes_in(budget, MIN_AHEAD_US));
	return budget->exact_queued < ahead &&
		budget->marked_weight < MWS_MIN(window, MAX_WINDOW_WEIGHT);
}

uint32_t budget_spend_exact(struct budget *budget, size_t size, int64_t pixels)
{
	budget->exact_queued += size;
	int64_t weight = budget->unmarked_weight += size + pixels / PIXELS_PER_WEIGHT;
	if (weight < MARK_WEIGHT)
		return 0;
	budget->marked_weight += weight;
	budget->unmarked_weight = 0;
	return weight;
}

bool budget_acknowledge(struct budget *budget, uint32_t weight)
{
	if (weight > budget->marked_weight)
		return false;
	budget->marked_weight -= weight;
	return true;
}

bool budget_has_video_room(const struct budget *budget, int64_t lead_us, int64_t now_us)
{
	return budget->video_queued == 0 ||
		(budget->video_clear_us <= now_us + lead_us &&
		 budget->video_queued <= bytes_in(budget, MAX_VIDEO_QUEUE_US));
}

void budget_spend_video(struct budget *budget, size_t size, int64_t now_us)
{
	budget->video_queued += size;
	budget->video_clear_us = MWS_MAX(budget->video_clear_us, now_us) + time_for(budget, size);
}
