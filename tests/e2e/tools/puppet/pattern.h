/* Pictures that depend only on their description, so that two runs can be compared. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct pattern {
	void (*fill)(const struct pattern *pattern, uint32_t *pixels);
	uint32_t seed;
	int width, height;
	/* The frame's number: text scrolls with it, video moves, and a stamp shows it. */
	int phase;
	bool has_alpha;
};

/* "flat" (the seed is the colour), "text", "noise", "alpha", "video" or "stamp". */
bool pattern_choose(struct pattern *pattern, const char *kind);
