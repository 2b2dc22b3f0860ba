#include "compositor/daemon/throttle.h"

#include "protocol/util/clock.h"
#include "protocol/util/macros.h"
#include <arpa/inet.h>
#include <ctype.h>

#define FREE_STRIKES 3
#define MAX_GAP_US (32 * MWS_SECOND)
/* Anyone can add to an account's strikes, so they must never cost its user much. */
#define MAX_ACCOUNT_WAIT_US (4 * MWS_SECOND)
#define MEMORY_US (900 * MWS_SECOND)

static void make_name(struct mws_fingerprint *name, const char *kind, struct mws_bytes bytes,
		      bool fold_case)
{
	uint8_t space[512];
	struct mws_writer writer = { .data = space, .capacity = sizeof(space) };
	mws_write_string(&writer, 1, mws_text(kind));
	for (size_t i = 0; i < bytes.size; i++)
		mws_write_uint(&writer, 1, fold_case ? tolower(bytes.data[i]) : bytes.data[i]);
	mws_fingerprint_bytes(name, mws_written(&writer));
}

void attempt_init(struct attempt *attempt, const char *address, const char *device,
		  struct mws_bytes user, int64_t now_us)
{
	*attempt = (struct attempt){ .asked_us = now_us };
	/* One IPv6 host commands a whole /64. */
	struct in6_addr v6;
	bool is_v6 = inet_pton(AF_INET6, address, &v6) == 1 && !IN6_IS_ADDR_V4MAPPED(&v6);
	make_name(&attempt->source, is_v6 ? "network" : "address",
		  is_v6 ? (struct mws_bytes){ v6.s6_addr, 8 } : mws_text(address), false);
	/* Some account databases ignore letter case. */
	make_name(&attempt->account, "account", user, true);
	make_name(&attempt->pair, device, user, true);
}

static struct throttle_record *find(struct throttle *throttle, const struct mws_fingerprint *name,
				    int64_t now_us)
{
	for (size_t i = 0; i < THROTTLE_RECORDS; i++) {
		struct throttle_record *record = &throttle->records[i];
		if (!mws_fingerprint_equal(&record->name, name))
			continue;
		if (now_us - record->last_us > MEMORY_US)
			record->strikes = 0;
		return record;
	}
	return NULL;
}

/* A new record takes the place of the oldest. */
static struct throttle_record *touch(struct throttle *throttle, const struct mws_fingerprint *name,
				     int64_t now_us)
{
	struct throttle_record *record = find(throttle, name, now_us);
	if (!record) {
		record = throttle->records;
		for (size_t i = 1; i < THROTTLE_RECORDS; i++)
			if (throttle->records[i].last_us < record->last_us)
				record = &throttle->records[i];
		*record = (struct throttle_record){ .name = *name };
	}
	record->last_us = now_us;
	return record;
}

static int64_t penalty_us(const struct throttle_record *record, int64_t most_us)
{
	if (!record || record->strikes < FREE_STRIKES)
		return 0;
	int64_t doubled_us = MWS_SECOND << MWS_MIN(record->strikes - FREE_STRIKES, 16);
	return MWS_MIN(doubled_us, most_us);
}

int64_t throttle_admit(struct throttle *throttle, const struct attempt *attempt, int64_t now_us)
{
	bool is_known = find(throttle, &attempt->pair, now_us);
	const struct mws_fingerprint *turns = is_known ? &attempt->pair : &attempt->source;
	/* A source's attempts take turns. An account's only wait, so that none can starve another.
	 */
	const struct throttle_record *last = find(throttle, turns, now_us);
	const struct throttle_record *account =
		is_known ? NULL : find(throttle, &attempt->account, now_us);
	int64_t turn_us = last ? last->last_us + penalty_us(last, MAX_GAP_US) : 0;
	int64_t waited_us = attempt->asked_us + penalty_us(account, MAX_ACCOUNT_WAIT_US);
	if (MWS_MAX(turn_us, waited_us) > now_us)
		return MWS_MAX(turn_us, waited_us) - now_us;
	touch(throttle, turns, now_us)->strikes++;
	if (!is_known)
		touch(throttle, &attempt->account, now_us)->strikes++;
	return 0;
}

/* One strike only, or a guesser could wipe the slate by logging in to an account of their own. */
static void take_back(struct throttle_record *record)
{
	if (record && record->strikes)
		record->strikes--;
}

void throttle_forgive(struct throttle *throttle, const struct attempt *attempt, int64_t now_us)
{
	if (!find(throttle, &attempt->pair, now_us)) {
		take_back(find(throttle, &attempt->source, now_us));
		take_back(find(throttle, &attempt->account, now_us));
	}
	touch(throttle, &attempt->pair, now_us)->strikes = 0;
}
