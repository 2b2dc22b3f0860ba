#include "client/lib/dialer.h"

#include "client/lib/job.h"
#include "client/lib/tunnel.h"
#include <stdlib.h>
#include <unistd.h>

enum {
	HEAD_START_US = 150 * MWS_MS,
	/* Of UDP over the tunnel: enough to send an INIT again, or to finish once it is answered.
	 */
	SILENT_UDP_HEAD_START_US = 250 * MWS_MS,
	ANSWERED_UDP_HEAD_START_US = 2 * MWS_SECOND,

	/* Places among the attempts and the descriptors, after those of the addresses */
	AT_TUNNEL = MWS_LOOKUP_MAX_ADDRESSES,
	AT_RESOLVER,
};

struct attempt {
	struct mws_dialer *dialer; /* null until it has started */
	struct mws_assoc *assoc;
	bool ended;
};

struct mws_dialer {
	const struct mws_target *target;
	const struct mws_identity *device;
	const struct mws_assoc_listener *listener;
	void *data;
	struct mws_lookup lookup;
	struct mws_tunnel *tunnel; /* null on a direct route */
	struct mws_job *resolver; /* null once it has answered */
	struct attempt attempts[AT_TUNNEL + 1], *winner;
	size_t started, failed; /* of the addresses */
	int64_t began_us, next_start_us;
	bool given_up;
	/* The most telling failure so far. */
	enum mws_assoc_end end;
	struct mws_error reason;
};

static void report_failure(struct mws_dialer *dialer, enum mws_assoc_end end,
			   const struct mws_error *error)
{
	dialer->given_up = true;
	dialer->listener->ended(dialer->data, end, error->text);
}

static void give_up(struct mws_dialer *dialer, enum mws_assoc_end end, const char *reason)
{
	const struct mws_lookup *lookup = &dialer->lookup;
	struct mws_error error;
	if (dialer->tunnel)
		mws_fail(&error, "the handshake with %s failed: %s; see mwsd's log there",
			 lookup->host, end == MWS_ASSOC_UNANSWERED ? "no answer" : reason);
	else if (dialer->resolver)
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
	report_failure(dialer, end, &error);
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
	dialer->failed++;
	if (!dialer->tunnel &&
	    (dialer->failed == dialer->lookup.count || end == MWS_ASSOC_UNTRUSTED))
		give_up(dialer, dialer->end, dialer->reason.text);
}

static bool is_racing(const struct mws_dialer *dialer)
{
	return !dialer->winner && !dialer->given_up;
}

static bool handle_verify(void *data, X509 *certificate)
{
	struct mws_dialer *dialer = ((struct attempt *)data)->dialer;
	const struct mws_greeting *greeting = mws_dialer_get_greeting(dialer);
	struct mws_fingerprint key;
	if (!is_racing(dialer))
		return false;
	return greeting ? mws_fingerprint_certificate(&key, certificate) &&
			mws_fingerprint_equal(&key, &greeting->host)
			: dialer->listener->verify(dialer->data, certificate);
}

static void handle_secured(void *data)
{
	struct attempt *attempt = data;
	struct mws_dialer *dialer = attempt->dialer;
	if (!is_racing(dialer))
		return;
	dialer->winner = attempt;
	mws_log(MWS_LOG_DEBUG, "connected over %s",
		attempt == &dialer->attempts[AT_TUNNEL] ? "the stream" : "UDP");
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
	else if (is_racing(dialer) && attempt == &dialer->attempts[AT_TUNNEL])
		give_up(dialer, end, reason);
	else if (is_racing(dialer))
		note_failure(dialer, end, reason);
}

static const struct mws_assoc_listener attempt_listener = { handle_verify, handle_secured,
							    handle_frame, handle_ended };

static void start_attempt(struct mws_dialer *dialer)
{
	const union mws_address *address = &dialer->lookup.addresses[dialer->started];
	char text[INET6_ADDRSTRLEN];
	mws_address_format(address, text);
	mws_log(MWS_LOG_DEBUG, "connecting to %s port %u", text, dialer->lookup.port);

	struct attempt *attempt = &dialer->attempts[dialer->started++];
	struct mws_error error;
	dialer->next_start_us = mws_now_us() + HEAD_START_US;
	attempt->dialer = dialer;
	attempt->assoc = mws_assoc_connect(&address->any, mws_address_size(address),
					   dialer->device->certificate, dialer->device->key,
					   &attempt_listener, attempt, &error);
	if (!attempt->assoc)
		handle_ended(attempt, MWS_ASSOC_REFUSED, error.text);
}

static void start_tunnel_attempt(struct mws_dialer *dialer)
{
	mws_log(MWS_LOG_DEBUG, "connecting through the stream");
	struct attempt *attempt = &dialer->attempts[AT_TUNNEL];
	struct mws_error error;
	attempt->dialer = dialer;
	attempt->assoc = mws_assoc_connect_stream(mws_tunnel_take_fd(dialer->tunnel),
						  dialer->device->certificate, dialer->device->key,
						  &attempt_listener, attempt, &error);
	if (!attempt->assoc)
		handle_ended(attempt, MWS_ASSOC_REFUSED, error.text);
}

static int64_t tunnel_start_us(const struct mws_dialer *dialer)
{
	if (!dialer->tunnel || dialer->attempts[AT_TUNNEL].dialer)
		return MWS_NEVER;
	if (!dialer->resolver && dialer->failed == dialer->lookup.count)
		return 0;
	for (const struct attempt *a = dialer->attempts; a < dialer->attempts + dialer->started;
	     a++)
		if (!a->ended && mws_assoc_get_stats(a->assoc).received_packets)
			return dialer->began_us + ANSWERED_UDP_HEAD_START_US;
	return dialer->began_us + SILENT_UDP_HEAD_START_US;
}

static bool start_lookup(struct mws_dialer *dialer, struct mws_error *error)
{
	struct mws_lookup *lookup = &dialer->lookup;
	return mws_lookup_add_address(lookup, lookup->host) ||
		(dialer->resolver = mws_job_start(mws_lookup_run, lookup, sizeof(*lookup), error));
}

static bool awaits_greeting(const struct mws_dialer *dialer)
{
	return is_racing(dialer) && dialer->tunnel && !mws_dialer_get_greeting(dialer);
}

static void read_greeting(struct mws_dialer *dialer)
{
	struct mws_error error;
	if (!mws_tunnel_read(dialer->tunnel, &error))
		report_failure(dialer, MWS_ASSOC_REFUSED, &error);
	dialer->began_us = mws_now_us();
	const struct mws_greeting *greeting = mws_dialer_get_greeting(dialer);
	if (!greeting || dialer->target->access != MWS_ACCESS_SSH || !greeting->port)
		return;
	/* The name may be only an alias of ssh's, and the address one behind a NAT: try both. */
	dialer->lookup.port = greeting->port;
	mws_lookup_add_address(&dialer->lookup, greeting->address);
	start_lookup(dialer, &error);
}

static int64_t give_up_us(const struct mws_dialer *dialer)
{
	return dialer->began_us + MWS_DIALER_TIMEOUT_US;
}

static void advance_race(struct mws_dialer *dialer)
{
	const struct mws_lookup *result = mws_job_get_result(dialer->resolver);
	if (result) {
		dialer->lookup = *result;
		mws_job_destroy(dialer->resolver);
		dialer->resolver = NULL;
	}
	if (mws_now_us() >= give_up_us(dialer) ||
	    (result && !dialer->lookup.count && !dialer->tunnel))
		give_up(dialer, weight(dialer->end) ? dialer->end : MWS_ASSOC_UNANSWERED,
			dialer->reason.text);
	while (is_racing(dialer) && dialer->started < dialer->lookup.count &&
	       mws_now_us() >= dialer->next_start_us)
		start_attempt(dialer);
	if (is_racing(dialer) && mws_now_us() >= tunnel_start_us(dialer))
		start_tunnel_attempt(dialer);
}

static int64_t race_deadline_us(const struct mws_dialer *dialer)
{
	if (!is_racing(dialer))
		return MWS_NEVER;
	if (awaits_greeting(dialer))
		return mws_tunnel_get_deadline_us(dialer->tunnel);
	int64_t address_us =
		dialer->started < dialer->lookup.count ? dialer->next_start_us : MWS_NEVER;
	int64_t tunnel_us = tunnel_start_us(dialer);
	return MWS_MIN(give_up_us(dialer), MWS_MIN(address_us, tunnel_us));
}

struct mws_dialer *mws_dialer_create(const struct mws_target *target,
				     const struct mws_identity *device,
				     const struct mws_assoc_listener *listener, void *data,
				     struct mws_error *error)
{
	struct mws_dialer *dialer = malloc(sizeof(*dialer));
	if (!dialer) {
		mws_fail(error, "out of memory");
		return NULL;
	}
	*dialer = (struct mws_dialer){ .target = target,
				       .device = device,
				       .listener = listener,
				       .data = data,
				       .began_us = mws_now_us(),
				       .end = MWS_ASSOC_REFUSED };
	if (mws_lookup_init(&dialer->lookup, target, error) &&
	    (target->access == MWS_ACCESS_DIRECT
		     ? start_lookup(dialer, error)
		     : (dialer->tunnel = mws_tunnel_create(target, error)) != NULL))
		return dialer;
	free(dialer);
	return NULL;
}

void mws_dialer_destroy(struct mws_dialer *dialer)
{
	if (!dialer)
		return;
	for (size_t i = 0; i < MWS_LENGTH(dialer->attempts); i++)
		mws_assoc_destroy(dialer->attempts[i].assoc);
	mws_tunnel_destroy(dialer->tunnel);
	mws_job_destroy(dialer->resolver);
	free(dialer);
}

static void drop_losers(struct mws_dialer *dialer)
{
	for (size_t i = 0; i < MWS_LENGTH(dialer->attempts); i++) {
		if (&dialer->attempts[i] == dialer->winner)
			continue;
		mws_assoc_destroy(dialer->attempts[i].assoc);
		dialer->attempts[i].assoc = NULL;
	}
	int unused = dialer->tunnel ? mws_tunnel_take_fd(dialer->tunnel) : -1;
	if (unused >= 0)
		close(unused);
}

int64_t mws_dialer_prepare(struct mws_dialer *dialer, struct pollfd fds[MWS_DIALER_FD_COUNT])
{
	if (awaits_greeting(dialer))
		read_greeting(dialer);
	if (is_racing(dialer) && !awaits_greeting(dialer))
		advance_race(dialer);
	if (!is_racing(dialer))
		drop_losers(dialer);

	int64_t deadline_us = race_deadline_us(dialer);
	for (size_t i = 0; i < MWS_LENGTH(dialer->attempts); i++) {
		struct attempt *attempt = &dialer->attempts[i];
		fds[i] = (struct pollfd){ .fd = -1, .events = POLLIN };
		if (!attempt->assoc || attempt->ended)
			continue;
		mws_assoc_flush(attempt->assoc);
		fds[i].fd = mws_assoc_get_fd(attempt->assoc);
		int64_t due_us = mws_assoc_get_deadline_us(attempt->assoc);
		deadline_us = MWS_MIN(deadline_us, due_us);
	}
	if (awaits_greeting(dialer))
		fds[AT_TUNNEL].fd = mws_tunnel_get_fd(dialer->tunnel);
	fds[AT_RESOLVER] =
		(struct pollfd){ .fd = is_racing(dialer) ? mws_job_get_fd(dialer->resolver) : -1,
				 .events = POLLIN };
	return deadline_us;
}

void mws_dialer_dispatch(struct mws_dialer *dialer, const struct pollfd fds[MWS_DIALER_FD_COUNT])
{
	for (size_t i = 0; i < MWS_LENGTH(dialer->attempts); i++) {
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

const struct mws_dane_answer *mws_dialer_get_dane(const struct mws_dialer *dialer)
{
	return &dialer->lookup.dane;
}

const struct mws_greeting *mws_dialer_get_greeting(const struct mws_dialer *dialer)
{
	return mws_tunnel_get_greeting(dialer->tunnel);
}
