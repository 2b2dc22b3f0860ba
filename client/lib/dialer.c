#include "client/lib/dialer.h"

#include "client/lib/job.h"
#include "client/lib/tunnel.h"
#include "protocol/transport/kernel.h"
#include <stdlib.h>
#include <unistd.h>

enum {
	HEAD_START_US = 150 * MWS_MS,
	/* Of UDP over its fallback: enough to send an INIT again, or to finish once answered. */
	SILENT_UDP_HEAD_START_US = 250 * MWS_MS,
	ANSWERED_UDP_HEAD_START_US = 2 * MWS_SECOND,

	/* Places among the attempts and the descriptors, after those of the two lanes */
	AT_TUNNEL = 2 * MWS_LOOKUP_MAX_ADDRESSES,
	AT_RESOLVER,
};

struct attempt {
	struct mws_dialer *dialer; /* null until it has started */
	struct lane *lane; /* null for the tunnel */
	struct mws_assoc *assoc;
	bool ended;
};

/* The attempts on one stack: one for each address, in turn. */
struct lane {
	struct attempt *attempts;
	bool in_kernel;
	size_t started, failed;
	int64_t began_us, next_start_us, failed_us;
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
	struct lane first, fallback;
	bool has_fallback; /* as far as we know: the kernel is asked only when it is needed */
	int64_t began_us;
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
		mws_fail(&error, "cannot connect to %s port %u%s: %s; check on mwsd there",
			 lookup->host, lookup->port, dialer->first.in_kernel ? " by SCTP" : "",
			 reason);
	else if (end == MWS_ASSOC_UNANSWERED)
		mws_fail(&error,
			 "%s port %u does not answer; check that the host is up, that mwsd runs "
			 "there, and that firewalls let %s through",
			 lookup->host, lookup->port, dialer->first.in_kernel ? "SCTP" : "UDP");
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

static bool has_failed(const struct mws_dialer *dialer, const struct lane *lane)
{
	return !dialer->resolver && lane->failed == dialer->lookup.count;
}

static bool is_answered(const struct lane *lane)
{
	for (const struct attempt *a = lane->attempts; a < lane->attempts + lane->started; a++)
		if (!a->ended && mws_assoc_get_stats(a->assoc).received_packets)
			return true;
	return false;
}

static void note_failure(struct mws_dialer *dialer, struct lane *lane, enum mws_assoc_end end,
			 const char *reason)
{
	mws_log(MWS_LOG_DEBUG, "an address failed: %s", reason);
	/* Most networks drop the fallback, so only a host that spoke through it says anything. */
	if (weight(end) >=
	    (lane == &dialer->first ? weight(dialer->end) : weight(MWS_ASSOC_FAILED))) {
		dialer->end = end;
		mws_fail(&dialer->reason, "%s", reason);
	}
	lane->next_start_us = 0;
	lane->failed++;
	lane->failed_us = mws_now_us();
	if (!dialer->tunnel && end == MWS_ASSOC_UNTRUSTED)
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

static const char *name_stack(const struct lane *lane)
{
	return !lane ? "the stream" : lane->in_kernel ? "the kernel's SCTP" : "UDP";
}

static void handle_secured(void *data)
{
	struct attempt *attempt = data;
	struct mws_dialer *dialer = attempt->dialer;
	if (!is_racing(dialer))
		return;
	dialer->winner = attempt;
	mws_log(MWS_LOG_DEBUG, "connected over %s", name_stack(attempt->lane));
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
	else if (is_racing(dialer) && !attempt->lane)
		give_up(dialer, end, reason);
	else if (is_racing(dialer))
		note_failure(dialer, attempt->lane, end, reason);
}

static const struct mws_assoc_listener attempt_listener = { handle_verify, handle_secured,
							    handle_frame, handle_ended };

static void start_attempt(struct mws_dialer *dialer, struct lane *lane)
{
	const union mws_address *address = &dialer->lookup.addresses[lane->started];
	char text[INET6_ADDRSTRLEN];
	mws_address_format(address, text);
	mws_log(MWS_LOG_DEBUG, "connecting to %s port %u over %s", text, dialer->lookup.port,
		name_stack(lane));

	struct attempt *attempt = &lane->attempts[lane->started++];
	const struct mws_identity *device = dialer->device;
	struct mws_error error;
	lane->next_start_us = mws_now_us() + HEAD_START_US;
	*attempt = (struct attempt){ .dialer = dialer, .lane = lane };
	attempt->assoc = lane->in_kernel
		? mws_assoc_connect_kernel(address, device->certificate, device->key,
					   &attempt_listener, attempt, &error)
		: mws_assoc_connect(&address->any, mws_address_size(address), device->certificate,
				    device->key, &attempt_listener, attempt, &error);
	if (!attempt->assoc)
		handle_ended(attempt, MWS_ASSOC_REFUSED, error.text);
}

static int64_t next_attempt_us(const struct mws_dialer *dialer, const struct lane *lane)
{
	return lane->started < dialer->lookup.count ? lane->next_start_us : MWS_NEVER;
}

static void start_attempts(struct mws_dialer *dialer, struct lane *lane)
{
	if (!lane->started)
		lane->began_us = mws_now_us();
	while (is_racing(dialer) && mws_now_us() >= next_attempt_us(dialer, lane))
		start_attempt(dialer, lane);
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

/* When the first lane, which started then, has had its chance. */
static int64_t head_start_end_us(const struct mws_dialer *dialer, int64_t since_us)
{
	if (has_failed(dialer, &dialer->first))
		return 0;
	return since_us +
		(is_answered(&dialer->first) ? ANSWERED_UDP_HEAD_START_US
					     : SILENT_UDP_HEAD_START_US);
}

static int64_t tunnel_start_us(const struct mws_dialer *dialer)
{
	return dialer->tunnel && !dialer->attempts[AT_TUNNEL].dialer
		? head_start_end_us(dialer, dialer->began_us)
		: MWS_NEVER;
}

static int64_t fallback_start_us(const struct mws_dialer *dialer)
{
	if (!dialer->has_fallback || !dialer->first.started)
		return MWS_NEVER;
	return dialer->fallback.started ? next_attempt_us(dialer, &dialer->fallback)
					: head_start_end_us(dialer, dialer->first.began_us);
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
	int64_t deadline_us = dialer->began_us + MWS_DIALER_TIMEOUT_US;
	if (dialer->tunnel || !has_failed(dialer, &dialer->first) || is_answered(&dialer->fallback))
		return deadline_us;
	if (!dialer->has_fallback || has_failed(dialer, &dialer->fallback))
		return 0;
	if (!dialer->fallback.started)
		return deadline_us;
	/* A refusal has timed the round trip, and the fallback gets little more to answer in. */
	const struct lane *first = &dialer->first;
	int64_t rtt_us = dialer->end == MWS_ASSOC_REFUSED ? first->failed_us - first->began_us : 0;
	int64_t since_us = MWS_MAX(first->failed_us, dialer->fallback.began_us);
	return MWS_MIN(deadline_us, since_us + rtt_us + HEAD_START_US);
}

static void advance_race(struct mws_dialer *dialer)
{
	const struct mws_lookup *result = mws_job_get_result(dialer->resolver);
	if (result) {
		dialer->lookup = *result;
		mws_job_destroy(dialer->resolver);
		dialer->resolver = NULL;
	}
	if (mws_now_us() >= give_up_us(dialer)) {
		bool all_failed = !dialer->tunnel && dialer->first.failed &&
			has_failed(dialer, &dialer->first);
		give_up(dialer,
			all_failed || weight(dialer->end) ? dialer->end : MWS_ASSOC_UNANSWERED,
			dialer->reason.text);
	}
	start_attempts(dialer, &dialer->first);
	if (is_racing(dialer) && mws_now_us() >= fallback_start_us(dialer)) {
		/* A host that failed the handshake would fail it again. */
		dialer->has_fallback = dialer->fallback.started ||
			(weight(dialer->end) < weight(MWS_ASSOC_FAILED) && mws_kernel_has_sctp());
		if (dialer->has_fallback)
			start_attempts(dialer, &dialer->fallback);
	}
	if (is_racing(dialer) && mws_now_us() >= tunnel_start_us(dialer))
		start_tunnel_attempt(dialer);
}

static int64_t race_deadline_us(const struct mws_dialer *dialer)
{
	if (!is_racing(dialer))
		return MWS_NEVER;
	if (awaits_greeting(dialer))
		return mws_tunnel_get_deadline_us(dialer->tunnel);
	int64_t address_us = next_attempt_us(dialer, &dialer->first);
	int64_t other_us = dialer->tunnel ? tunnel_start_us(dialer) : fallback_start_us(dialer);
	return MWS_MIN(give_up_us(dialer), MWS_MIN(address_us, other_us));
}

struct mws_dialer *mws_dialer_create(const struct mws_target *target,
				     const struct mws_identity *device,
				     const struct mws_assoc_listener *listener, void *data,
				     struct mws_error *error)
{
	bool is_direct = target->access == MWS_ACCESS_DIRECT;
	bool in_kernel = target->stacks == MWS_STACKS_KERNEL;
	if (in_kernel && (is_direct || target->access == MWS_ACCESS_SSH) &&
	    !mws_kernel_has_sctp()) {
		mws_fail(error, "%s", MWS_KERNEL_LACKS_SCTP);
		return NULL;
	}
	struct mws_dialer *dialer = malloc(sizeof(*dialer));
	if (!dialer) {
		mws_fail(error, "out of memory");
		return NULL;
	}
	*dialer = (struct mws_dialer){
		.target = target,
		.device = device,
		.listener = listener,
		.data = data,
		.first = { .attempts = dialer->attempts, .in_kernel = in_kernel },
		.fallback = { .attempts = dialer->attempts + MWS_LOOKUP_MAX_ADDRESSES,
			      .in_kernel = true },
		.has_fallback = is_direct && target->stacks == MWS_STACKS_AUTO,
		.began_us = mws_now_us(),
		.end = MWS_ASSOC_REFUSED
	};
	if (mws_lookup_init(&dialer->lookup, target, error) &&
	    (is_direct ? start_lookup(dialer, error)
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
