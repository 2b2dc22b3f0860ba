#include "compositor/session/keys.h"

#include "protocol/util/clock.h"
#include "protocol/util/macros.h"
#include <mws_protocol.h>

static struct key *find(struct keys *keys, uint32_t code)
{
	for (size_t i = 0; i < keys->count; i++)
		if (keys->held[i].code == code)
			return &keys->held[i];
	return NULL;
}

void keys_press(struct keys *keys, uint32_t code, bool repeats, uint32_t time_ms, int64_t now_us)
{
	keys_release(keys, code);
	if (keys->count == KEYS_MAX)
		return;
	keys->held[keys->count++] =
		(struct key){ .code = code, .pressed_ms = time_ms, .repeats = repeats };
	keys->heard_us = now_us;
	keys->send(keys, code, true);
}

void keys_release(struct keys *keys, uint32_t code)
{
	struct key *key = find(keys, code);
	if (!key)
		return;
	bool lifted = key->lifted;
	*key = keys->held[--keys->count];
	if (!lifted)
		keys->send(keys, code, false);
}

void keys_confirm(struct keys *keys, uint32_t code, uint32_t time_ms, int64_t now_us)
{
	keys->heard_us = now_us;
	struct key *key = find(keys, code);
	/* Pressing again types a letter, which is right only if the key would have repeated. */
	if (key && key->lifted && time_ms - key->pressed_ms >= keys->repeat_delay_ms) {
		key->lifted = false;
		keys->send(keys, code, true);
	}
}

void keys_release_all(struct keys *keys)
{
	while (keys->count)
		keys_release(keys, keys->held[keys->count - 1].code);
}

/* Long enough to ride out a late confirmation, and over before a key held so far would repeat. */
static int64_t patience_us(const struct keys *keys)
{
	return MWS_CLAMP(keys->repeat_delay_ms / 2, 2 * MWS_KEY_HELD_INTERVAL_MS, 250) * MWS_MS;
}

int64_t keys_watch(struct keys *keys, int64_t now_us)
{
	int64_t deadline_us = keys->heard_us + patience_us(keys);
	for (size_t i = 0; i < keys->count; i++) {
		struct key *key = &keys->held[i];
		if (!key->repeats || key->lifted)
			continue;
		if (now_us < deadline_us)
			return deadline_us;
		key->lifted = true;
		keys->send(keys, key->code, false);
	}
	return MWS_NEVER;
}
