/*
 * The jitter buffer: frames go in as they arrive, and come out at the pace of the listener's clock.
 *
 * It keeps the least delay that the stream's lateness allows. While the delay is near that, frames
 * come out untouched; otherwise they are resampled, by half a percent at most.
 */
#pragma once

#include "protocol/audio/format.h"

struct mws_playout;

struct mws_playout_stats {
	bool playing, correcting;
	/* How long the quickest data waits here. */
	int64_t delay_us;
	/* Frame n comes out at lag_us + n / rate. */
	int64_t lag_us;
	uint64_t gaps;
};

struct mws_playout *mws_playout_create(uint32_t rate, int channels);
void mws_playout_destroy(struct mws_playout *playout);

/* The least lateness to allow for. */
void mws_playout_set_margin(struct mws_playout *playout, int64_t margin_us);

/* Frames that it has had already are dropped. */
void mws_playout_write(struct mws_playout *playout, int64_t frame, const float *samples,
		       int64_t count, int64_t now_us);
/* What follows is silence, and not late. */
void mws_playout_rest(struct mws_playout *playout);
/* Whether it rests, and all before that has come out. */
bool mws_playout_is_drained(const struct mws_playout *playout);

/* Always gives count frames, at any rate. now_us is when the first of them is due. */
void mws_playout_read(struct mws_playout *playout, float *samples, int64_t count, uint32_t rate,
		      int64_t now_us);

struct mws_playout_stats mws_playout_get_stats(const struct mws_playout *playout);
