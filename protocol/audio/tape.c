#include "protocol/audio/tape.h"

#include "protocol/util/macros.h"
#include <math.h>
#include <mws_protocol.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* A sinc in a Kaiser window: flat to 0.44 of the rate, with its images 80 dB down. */
#define CROSSINGS 24
#define RESOLUTION 256
#define KAISER_BETA 8.0

static float kernel[(CROSSINGS + 1) * RESOLUTION + 2];

static double bessel_i0(double x)
{
	double sum = 1, term = 1;
	for (int k = 1; term > 1e-10; k++) {
		term *= x * x / (4 * k * k);
		sum += term;
	}
	return sum;
}

static void fill_kernel(void)
{
	double peak = bessel_i0(KAISER_BETA);
	kernel[0] = 1;
	for (int i = 1; i < CROSSINGS * RESOLUTION; i++) {
		double x = (double)i / RESOLUTION, edge = x / CROSSINGS;
		double window = bessel_i0(KAISER_BETA * sqrt(1 - edge * edge)) / peak;
		kernel[i] = i % RESOLUTION ? window * sin(M_PI * x) / (M_PI * x) : 0;
	}
}

bool mws_tape_init(struct mws_tape *tape, int channels, int64_t min_capacity)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	pthread_once(&once, fill_kernel);
	*tape = (struct mws_tape){ .channels = channels, .capacity = 1 };
	while (tape->capacity < min_capacity)
		tape->capacity *= 2;
	tape->samples = calloc(tape->capacity * channels, sizeof(float));
	return tape->samples;
}

void mws_tape_finish(struct mws_tape *tape)
{
	free(tape->samples);
	*tape = (struct mws_tape){ 0 };
}

static float *locate(const struct mws_tape *tape, int64_t frame)
{
	return tape->samples + (frame & (tape->capacity - 1)) * tape->channels;
}

/* How many of count frames lie in a row in memory. */
static int64_t count_run(const struct mws_tape *tape, int64_t frame, int64_t count)
{
	return MWS_MIN(count, tape->capacity - (frame & (tape->capacity - 1)));
}

void mws_tape_restart(struct mws_tape *tape, int64_t frame)
{
	tape->tail = tape->head = frame;
}

void mws_tape_append(struct mws_tape *tape, const float *samples, int64_t count)
{
	if (!samples && count >= tape->capacity) {
		mws_tape_restart(tape, tape->head + count);
		return;
	}
	for (int64_t done = 0, run; done < count; done += run, tape->head += run) {
		run = count_run(tape, tape->head, count - done);
		size_t size = run * tape->channels * sizeof(float);
		if (samples)
			memcpy(locate(tape, tape->head), samples + done * tape->channels, size);
		else
			memset(locate(tape, tape->head), 0, size);
	}
	tape->tail = MWS_MAX(tape->tail, tape->head - tape->capacity);
}

void mws_tape_ramp(struct mws_tape *tape, int64_t silent, int64_t loud)
{
	int64_t first = MWS_MIN(silent, loud), last = MWS_MAX(silent, loud);
	for (int64_t i = MWS_MAX(first, tape->tail); i < MWS_MIN(last, tape->head); i++)
		for (int channel = 0; channel < tape->channels; channel++)
			locate(tape, i)[channel] *= (float)(i - silent) / (float)(loud - silent);
}

void mws_tape_copy(const struct mws_tape *tape, int64_t frame, int64_t count, float *samples)
{
	int64_t first = MWS_MAX(frame, tape->tail), end = MWS_MIN(frame + count, tape->head);
	if (end - first < count)
		memset(samples, 0, count * tape->channels * sizeof(float));
	for (int64_t run; first < end; first += run) {
		run = count_run(tape, first, end - first);
		memcpy(samples + (first - frame) * tape->channels, locate(tape, first),
		       run * tape->channels * sizeof(float));
	}
}

int64_t mws_tape_get_reach(double step)
{
	return step > 1 ? (int64_t)ceil(CROSSINGS * step) : CROSSINGS;
}

void mws_tape_interpolate(const struct mws_tape *tape, int64_t frame, double phase, double step,
			  float *samples)
{
	/* A reader that skips frames needs a wider kernel, to drop what it could not carry. */
	float gain = step > 1 ? 1 / step : 1, spacing = gain * RESOLUTION, offset = phase;
	int64_t reach = mws_tape_get_reach(step);
	int64_t end = MWS_MIN(frame + reach + 1, tape->head);
	float sums[MWS_MAX_CHANNELS] = { 0 };
	for (int64_t i = MWS_MAX(frame - reach + 1, tape->tail); i < end; i++) {
		float place = fabsf((float)(i - frame) - offset) * spacing;
		int index = (int)place;
		float weight = kernel[index] +
			(place - (float)index) * (kernel[index + 1] - kernel[index]);
		const float *source = locate(tape, i);
		for (int channel = 0; channel < tape->channels; channel++)
			sums[channel] += weight * source[channel];
	}
	for (int channel = 0; channel < tape->channels; channel++)
		samples[channel] = gain * sums[channel];
}
