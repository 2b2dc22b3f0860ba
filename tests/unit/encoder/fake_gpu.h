/*
 * A GPU's encoder, played by libaom behind libavcodec's own functions. The options that it is given
 * are checked against the real encoder of that name.
 */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

extern struct fake_gpu {
	const char *encoder; /* the one that works */
	int max_sessions;
	bool software_shares_cap; /* libaom's own sessions count too */
	bool narrows_range; /* as a driver might that ignores the request for full range */
	atomic_bool broken;

	atomic_int sessions, refusals, frames;
} fake_gpu;

/* Before mws_av1_load, and so once in a process. */
void fake_gpu_install(const char *encoder, int max_sessions);
