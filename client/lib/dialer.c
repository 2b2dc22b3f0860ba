#include "client/lib/dialer.h"

#include "client/lib/job.h"
#include "protocol/trust/known_hosts.h"
#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HEAD_START_US (150 * MWS_MS)

struct address {
	struct sockaddr_storage storage;
	socklen_t size;
};

struct lookup {
	char host[MWS_MAX_HOST_LENGTH + 1];
	uint16_t port;
	struct address addresses[MWS_DIALER_MAX_ADDRESSES];
	size_t count;
	struct mws_error error; /* if there are none */
};

struct attempt {
	struct mws_dialer *dialer;
	struct mws_assoc *assoc;
	bool ended;
};

struct mws_dialer {
	const struct mws_identity *device;
	const struct mws_assoc_listener *listener;
	void *data;
	struct lookup lookup;
	struct mws_job *resolver; /* null once it has answered */
	struct attempt attempts[MWS_DIALER_MAX_ADDRESSES], *winner;
	size_t started, failed;
	int64_t next_start_us, give_up_us;
	bool given_up;
	/* The most telling failure so far. */
	enum mws_assoc_end end;
	struct mws_error reason;
};

/* The next entry whose family is the given one, or is not. */
static const struct addrinfo *next_of(const struct addrinfo *entry, int family, bool same)
{
	while (entry && (entry->ai_family == family) != same)
		entry = entry->ai_next;
	return entry;
}

/* The families take turns, since a broken network tends to lose all of one. */
static void keep_addresses(struct lookup *lookup, const struct addrinfo *list)
{
	int family = list->ai_family;
	const struct addrinfo *next[] = { next_of(list, family, false), list };
	for (bool same = true; (next[0] || next[1]) && lookup->count < MWS_DIALER_MAX_ADDRESSES;
	     same = !same) {
		if (!next[same])
			continue;
		struct address *address = &lookup->addresses[lookup->count++];
		address->size = next[same]->ai_addrlen;
		memcpy(&address->storage, next[same]->ai_addr, address->size);
		next[same] = next_of(next[same]->ai_next, family, same);
	}
}

static bool resolve(struct lookup *lookup, int flags)
{
	char port[8];
	snprintf(port, sizeof(port), "%u", lookup->port);
	struct addrinfo hints = { .ai_socktype = SOCK_DGRAM, .ai_flags = AI_NUMERICSERV | flags };
	struct addrinfo *list;
	int result = getaddrinfo(lookup->host, port, &hints, &list);
	if (result)
		return mws_fail(&lookup->error, "cannot resolve %s: %s; check the name",
				lookup->host,
				result == EAI_SYSTEM ? strerror(errno) : gai_strerror(result));
	keep_addresses(lookup, list);
	freeaddrinfo(list);
	return true;
}

static void run_resolver(void *data)
{
	resolve(data, 0);
}

static void give_up(struct mws_dialer *dialer, enum mws_assoc_end end, const char *reason)
{
	const struct lookup *lookup = &dialer->lookup;
	struct mws_error error;
	if (dialer->resolver)
		mws_fail(&error, "cannot resolve %s: the name server does not answer",
			 lookup->host);
	else if (!lookup->count)
		error = lookup->error;
	else if (end == MWS_ASSOC_REFUSED)
		mws_fail(&error, "cannot connect to %s port %u: %s; check on mwsd there",
			 lookup->host, lookup->port, reason);
	else if (end == MWS_ASSOC_UNANSWERED)
		mws_fail(&error,
			 "%s port %u does not answer; check that the host is up, that mwsd runs "
			 "there, and that firewalls let UDP through",
			 lookup->host, lookup->port);
	else
		mws_fail(&error, "the handshake with %s port %u failed: %s; see mwsd's log there",
			 lookup->host, lookup->port, reason);
	dialer->given_up = true;
	dialer->listener->ended(dialer->data, end, error.text);
}

/* A host that spoke says more than one that is silent, and that more than a missing route. */
static int weight(enum mws_assoc_end end)
{
	return end == MWS_ASSOC_REFUSED ? 0 : end == MWS_ASSOC_UNANSWERED ? 1 : 2;
}

static void note_failure(struct mws_dialer *dialer, enum mws_assoc_end end, const char *reason)
{
	mws_log(MWS_LOG_DEBUG, "an address failed: %s", reason);
	if (weight(end) >= weight(dialer->end)) {
		dialer->end = end;
		mws_fail(&dialer->reason, "%s", reason);
	}
	dialer->next_start_us = 0;
	if (++dialer->failed == dialer->lookup.count || end == MWS_ASSOC_UNTRUSTED)
		give_up(dialer, dialer->end, dialer->reason.text);
}

static bool is_racing(const struct mws_dialer *dialer)
{
	return !dialer->winner && !dialer->given_up;
}

static bool handle_verify(void *data, X509 *certificate)
{
	struct mws_dialer *dialer = ((struct attempt *)data)->dialer;
	return is_racing(dialer) && dialer->listener->verify(dialer->data, certificate);
}

static void handle_secured(void *data)
{
	struct attempt *attempt = data;
	struct mws_dialer *dialer = attempt->dialer;
	if (!is_racing(dialer))
		return;
	dialer->winner = attempt;
	dialer->listener->secured(dialer->data);
}

static void handle_frame(void *data, struct mws_frame frame)
{
	struct attempt *attempt = data;
	struct mws_dialer *dialer = attempt->dialer;
	if (attempt == dialer->winner)
		dialer->listener->frame(dialer->data, frame);
}

static void handle_ended(void *data, enum mws_assoc_end end, const char *reason)
{
	struct attempt *attempt = data;
	struct mws_dialer *dialer = attempt->dialer;
	attempt->ended = true;
	if (attempt == dialer->winner)
		dialer->listener->ended(dialer->data, end, reason);
	else if (is_racing(dialer))
		note_failure(dialer, end, reason);
}

static const struct mws_assoc_listener attempt_listener = { handle_verify, handle_secured,
							    handle_frame, handle_ended };

static void start_attempt(struct mws_dialer *dialer)
{
	const struct address *address = &dialer->lookup.addresses[dialer->started];
	const struct sockaddr *target = (const struct sockaddr *)&address->storage;
	char text[NI_MAXHOST] = "";
	getnameinfo(target, address->size, text, sizeof(text), NULL, 0, NI_NUMERICHOST);
	mws_log(MWS_LOG_DEBUG, "connecting to %s port %u", text, dialer->lookup.port);

	struct attempt *attempt = &dialer->attempts[dialer->started++];
	struct mws_error error;
	dialer->next_start_us = mws_now_us() + HEAD_START_US;
	attempt->dialer = dialer;
	attempt->assoc = mws_assoc_connect(target, address->size, dialer->device->certificate,
					   dialer->device->key, &attempt_listener, attempt, &error);
	if (!attempt->assoc)
		handle_ended(attempt, MWS_ASSOC_REFUSED, error.text);
}

static void advance_race(struct mws_dialer *dialer)
{
	const struct lookup *result = mws_job_get_result(dialer->resolver);
	if (result) {
		dialer->lookup = *result;
		mws_job_destroy(dialer->resolver);
		dialer->resolver = NULL;
	}
	if (mws_now_us() >= dialer->give_up_us || (result && !dialer->lookup.count))
		give_up(dialer, weight(dialer->end) ? dialer->end : MWS_ASSOC_UNANSWERED,
			dialer->reason.text);
	while (is_racing(dialer) && dialer->started < dialer->lookup.count &&
	       mws_now_us() >= dialer->next_start_us)
		start_attempt(dialer);
}

struct mws_dialer *mws_dialer_create(const char *host, uint16_t port,
				     const struct mws_identity *device,
				     const struct mws_assoc_listener *listener, void *data,
				     struct mws_error *error)
{
	struct mws_dialer *dialer = malloc(sizeof(*dialer));
	if (!dialer) {
		mws_fail(error, "out of memory");
		return NULL;
	}
	*dialer = (struct mws_dialer){ .device = device,
				       .listener = listener,
				       .data = data,
				       .lookup.port = port,
				       .give_up_us = mws_now_us() + MWS_DIALER_TIMEOUT_US,
				       .end = MWS_ASSOC_REFUSED };
	struct lookup *lookup = &dialer->lookup;
	snprintf(lookup->host, sizeof(lookup->host), "%s", host);
	if (resolve(lookup, AI_NUMERICHOST) ||
	    (dialer->resolver = mws_job_start(run_resolver, lookup, sizeof(*lookup), error)))
		return dialer;
	free(dialer);
	return NULL;
}

void mws_dialer_destroy(struct mws_dialer *dialer)
{
	if (!dialer)
		return;
	for (size_t i = 0; i < dialer->started; i++)
		mws_assoc_destroy(dialer->attempts[i].assoc);
	mws_job_destroy(dialer->resolver);
	free(dialer);
}

int64_t mws_dialer_prepare(struct mws_dialer *dialer, struct pollfd fds[MWS_DIALER_FD_COUNT])
{
	if (is_racing(dialer))
		advance_race(dialer);
	int64_t deadline_us = MWS_NEVER;
	for (size_t i = 0; i < MWS_DIALER_MAX_ADDRESSES; i++) {
		struct attempt *attempt = &dialer->attempts[i];
		fds[i] = (struct pollfd){ .fd = -1, .events = POLLIN };
		if (attempt->assoc && attempt != dialer->winner && !is_racing(dialer)) {
			mws_assoc_destroy(attempt->assoc);
			attempt->assoc = NULL;
		}
		if (!attempt->assoc || attempt->ended)
			continue;
		mws_assoc_flush(attempt->assoc);
		fds[i].fd = mws_assoc_get_fd(attempt->assoc);
		int64_t due_us = mws_assoc_get_deadline_us(attempt->assoc);
		deadline_us = MWS_MIN(deadline_us, due_us);
	}
	fds[MWS_DIALER_MAX_ADDRESSES] =
		(struct pollfd){ .fd = is_racing(dialer) ? mws_job_get_fd(dialer->resolver) : -1,
				 .events = POLLIN };
	if (is_racing(dialer) && dialer->started < dialer->lookup.count)
		deadline_us = MWS_MIN(deadline_us, dialer->next_start_us);
	return is_racing(dialer) ? MWS_MIN(deadline_us, dialer->give_up_us) : deadline_us;
}

void mws_dialer_dispatch(struct mws_dialer *dialer, const struct pollfd fds[MWS_DIALER_FD_COUNT])
{
	for (size_t i = 0; i < dialer->started; i++) {
		const struct attempt *attempt = &dialer->attempts[i];
		if (attempt->assoc && !attempt->ended &&
		    (fds[i].revents || mws_assoc_get_deadline_us(attempt->assoc) <= mws_now_us()))
			mws_assoc_dispatch(attempt->assoc);
	}
}

struct mws_assoc *mws_dialer_get_assoc(const struct mws_dialer *dialer)
{
	return dialer->winner ? dialer->winner->assoc : NULL;
}
