#include "synth.h"

#include "../common/demo.h"
#include <err.h>
#include <math.h>

enum {
	RATE = 48000,
	MAX_VOICES = 24,
};

#define ATTACK_SECONDS 0.002F

struct note {
	float hz, seconds, volume;
	float glide; /* octaves, over its length */
	float noise; /* from 0 to 1 */
};

struct voice {
	struct note note;
	float right; /* its share of the volume */
	float age; /* in seconds; below 0 while it waits */
	float phase, hiss;
};

static struct {
	struct mws_sound *sound;
	struct voice voices[MAX_VOICES];
	size_t next;
	uint32_t luck;
} synth;

static float sing(struct voice *voice)
{
	const struct note *note = &voice->note;
	voice->age += 1.0F / RATE;
	float part = voice->age / note->seconds;
	if (part < 0 || part >= 1)
		return 0;
	voice->phase += note->hz * exp2f(note->glide * part) / RATE;
	voice->phase -= floorf(voice->phase);
	voice->hiss += 0.12F * (demo_random(&synth.luck, -3, 3) - voice->hiss);
	float tone = 0.8F * sinf(TAU * voice->phase) + 0.2F * sinf(3 * TAU * voice->phase);
	float envelope = fminf(voice->age / ATTACK_SECONDS, 1) * (1 - part) * (1 - part);
	return (tone + (voice->hiss - tone) * note->noise) * envelope * note->volume;
}

static void fill(void *data, float *samples, size_t frames)
{
	for (size_t i = 0; i < 2 * frames; i += 2) {
		float left = 0, right = 0;
		for (struct voice *voice = synth.voices; voice < synth.voices + MAX_VOICES;
		     voice++) {
			float sample = voice->age < voice->note.seconds ? sing(voice) : 0;
			left += sample * (1 - voice->right);
			right += sample * voice->right;
		}
		/* A chain of blasts gets loud, but never clips. */
		samples[i] = left / (1 + fabsf(left));
		samples[i + 1] = right / (1 + fabsf(right));
	}
}

static void play(struct note note, float x, float delay)
{
	synth.voices[synth.next++ % MAX_VOICES] = (struct voice){
		.note = note, .right = 0.2F + 0.6F * x / FIELD_WIDTH, .age = -delay
	};
}

/* Up a pentatonic scale from C5, on which any run of bricks makes a tune. */
static float get_pitch(int step)
{
	static const int semitones[] = { 0, 2, 4, 7, 9 };
	int above = 12 * (step / 5) + semitones[step % 5];
	return 523.25F * exp2f((float)above / 12);
}

static void play_run(int count, int stride, float pace, float octave, float x)
{
	for (int i = 0; i < count; i++)
		play((struct note){ get_pitch(stride > 0 ? i * stride : (i + 1 - count) * stride) *
					    octave,
				    3 * pace, 0.35F, 0, 0 },
		     x, (float)i * pace);
}

void synth_tell(const struct game *game, enum happening what, float x)
{
	static const struct note notes[] = {
		[SERVED] = { 262, 0.12F, 0.4F, 1, 0 },
		[HIT_PADDLE] = { 220, 0.1F, 0.6F, -0.3F, 0 },
		[HIT_WALL] = { 330, 0.04F, 0.25F, 0, 0 },
		[DENTED] = { 1480, 0.07F, 0.25F, 0, 0.2F },
		[BLEW_UP] = { 110, 0.4F, 0.9F, -1.5F, 0.6F },
		[SHOT] = { 1400, 0.09F, 0.14F, -1.5F, 0 },
		[MISSED] = { 294, 0.6F, 0.55F, -2, 0.1F },
	};
	if (!synth.sound)
		return;
	mws_sound_lock(synth.sound);
	if (what == BROKE)
		play((struct note){ get_pitch(game->streak < 12 ? game->streak : 12), 0.2F, 0.45F,
				    0, 0 },
		     x, 0);
	else if (what == CAUGHT)
		play_run(4, 2, 0.045F, 1, x);
	else if (what == WON)
		play_run(6, 2, 0.11F, 0.5F, x);
	else if (what == LOST)
		play_run(5, -1, 0.2F, 0.25F, x);
	else
		play(notes[what], x, 0);
	mws_sound_unlock(synth.sound);
}

void synth_start(void)
{
	if (!(synth.sound = mws_sound_create("Breakout", RATE, 2, fill, NULL)))
		warnx("%s; going on without sound", mws_get_error());
}

void synth_stop(void)
{
	mws_sound_destroy(synth.sound);
}
