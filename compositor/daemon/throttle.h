/*
 * Slows the guessing of passwords, and never refuses one. An attempt counts as wrong from its
 * start, since a guesser need not wait to be told.
 */
#pragma once

#include "protocol/trust/fingerprint.h"

#define THROTTLE_RECORDS 4096

/* Starts as zeros. */
struct throttle {
	struct throttle_record {
		struct mws_fingerprint name;
		int64_t last_us;
		int strikes;
	} records[THROTTLE_RECORDS];
};

struct attempt {
	struct mws_fingerprint source, account, pair; /* the last is of device and account */
	int64_t asked_us;
};

void attempt_init(struct attempt *attempt, const char *address, const char *device,
		  struct mws_bytes user, int64_t now_us);

/* 0 if the attempt may start, and is counted. Otherwise, how long until asking again. */
int64_t throttle_admit(struct throttle *throttle, const struct attempt *attempt, int64_t now_us);
/* For an admitted attempt that was right. From then on, others' guesses do not slow its device. */
void throttle_forgive(struct throttle *throttle, const struct attempt *attempt, int64_t now_us);
