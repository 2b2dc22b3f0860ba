/*
 * Which keys are down: a function of the terminal's events and a clock.
 *
 * Programs repeat keys themselves, so a release that the network delays would type a run of
 * letters. The terminal therefore keeps confirming that it is there while a key is down, and on
 * silence we lift the key before its first repeat.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define KEYS_MAX 32

struct keys {
	/* Tells the focused program. */
	void (*send)(struct keys *keys, uint32_t code, bool down);
	uint32_t repeat_delay_ms;

	struct key {
		uint32_t code;
		uint32_t pressed_ms; /* by the terminal's clock */
		bool repeats;
		bool lifted; /* by us, though the terminal never released it */
	} held[KEYS_MAX];
	size_t count;
	int64_t heard_us;
};

void keys_press(struct keys *keys, uint32_t code, bool repeats, uint32_t time_ms, int64_t now_us);
void keys_release(struct keys *keys, uint32_t code);
/* The terminal says that code was still down at time_ms. */
void keys_confirm(struct keys *keys, uint32_t code, uint32_t time_ms, int64_t now_us);
void keys_release_all(struct keys *keys);

/* Lifts keys if the terminal has been silent too long. Returns when to call again. */
int64_t keys_watch(struct keys *keys, int64_t now_us);
