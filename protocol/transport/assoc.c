#include "protocol/transport/assoc.h"

#include "protocol/transport/backlog.h"
#include "protocol/transport/carrier.h"
#include "protocol/transport/kernel.h"
#include "protocol/transport/keylog.h"
#include "protocol/transport/streams.h"
#include "protocol/util/clock.h"
#include <assert.h>
#include <errno.h>
#include <openssl/ssl.h>
#include <stdlib.h>
#include <string.h>

enum {
	HANDSHAKE_TIMEOUT_US = 20 * MWS_SECOND,
	/* How long a closing association waits for a peer that takes nothing more. */
	CLOSE_TIMEOUT_US = 20 * MWS_SECOND,
	MAX_BACKLOG_COUNT = 1 << 18,

	/* Video is sent again for this many round trips, within these bounds. */
	VIDEO_LIFETIME_RTTS = 5,
	MIN_VIDEO_LIFETIME_US = 200 * MWS_MS,
	MAX_VIDEO_LIFETIME_US = 1500 * MWS_MS,
};

static_assert(MWS_BINDING_SIZE == MWS_SEAL_SECRET_SIZE, "the binding is exported as a secret");

struct mws_assoc {
	struct mws_carrier *carrier;
	struct mws_tls *tls;
	struct mws_streams *streams; /* null until TLS has keys */
	struct mws_backlog *backlog;
	const struct mws_assoc_listener *listener;
	void *data;
	bool is_client, greeted, secured, closing, reported;
	int64_t timeout_us; /* of the handshake, or of closing */
	struct mws_secret binding;
	struct mws_ending ending;
	struct mws_error error; /* where a reason that is not constant is kept */
};

static void end(struct mws_assoc *assoc, enum mws_assoc_end end, const char *reason)
{
	if (!assoc->ending.reason)
		assoc->ending = (struct mws_ending){ end, reason };
}

static struct mws_assoc *create(struct mws_carrier *carrier, SSL_CTX *context, bool is_client,
				const struct mws_assoc_listener *listener, void *data)
{
	struct mws_assoc *assoc = calloc(1, sizeof(*assoc));
	if (!assoc) {
		mws_carrier_destroy(carrier);
		return NULL;
	}
	*assoc = (struct mws_assoc){
		.carrier = carrier,
		.tls = mws_tls_create(context, is_client, listener->verify, data),
		.backlog = mws_backlog_create(),
		.listener = listener,
		.data = data,
		.is_client = is_client,
		.timeout_us = mws_now_us() + HANDSHAKE_TIMEOUT_US,
	};
	if (assoc->tls && assoc->backlog)
		return assoc;
	mws_assoc_destroy(assoc);
	return NULL;
}

static struct mws_assoc *connect_over(struct mws_carrier *carrier, X509 *certificate, EVP_PKEY *key,
				      const struct mws_assoc_listener *listener, void *data,
				      struct mws_error *error)
{
	if (!carrier) {
		mws_fail(error, "%s", strerror(errno));
		return NULL;
	}
	/* The INIT has left, so this work costs no time of its own. */
	SSL_CTX *context = mws_tls_create_context(certificate, key, error);
	if (!context) {
		mws_carrier_destroy(carrier);
		return NULL;
	}
	mws_keylog_watch(context);
	struct mws_assoc *assoc = create(carrier, context, true, listener, data);
	SSL_CTX_free(context);
	if (assoc && mws_tls_advance(assoc->tls, (struct mws_bytes){ 0 }, error) == MWS_TLS_STARTED)
		return assoc;
	if (!assoc)
		mws_fail(error, "out of memory");
	mws_assoc_destroy(assoc);
	return NULL;
}

struct mws_assoc *mws_assoc_connect(const struct sockaddr *address, socklen_t address_size,
				    X509 *certificate, EVP_PKEY *key,
				    const struct mws_assoc_listener *listener, void *data,
				    struct mws_error *error)
{
	union mws_address peer = { 0 };
	memcpy(&peer, address, MWS_MIN(address_size, sizeof(peer)));
	return connect_over(mws_carrier_connect(mws_medium_from_udp(mws_udp_connect(&peer))),
			    certificate, key, listener, data, error);
}

struct mws_assoc *mws_assoc_connect_stream(int fd, X509 *certificate, EVP_PKEY *key,
					   const struct mws_assoc_listener *listener, void *data,
					   struct mws_error *error)
{
	return connect_over(mws_carrier_connect(mws_medium_from_stream(fd)), certificate, key,
			    listener, data, error);
}

struct mws_assoc *mws_assoc_connect_kernel(const union mws_address *address, X509 *certificate,
					   EVP_PKEY *key, const struct mws_assoc_listener *listener,
					   void *data, struct mws_error *error)
{
	return connect_over(mws_carrier_from_kernel(mws_kernel_connect(address), true), certificate,
			    key, listener, data, error);
}

struct mws_assoc *mws_assoc_accept(struct mws_carrier *carrier, SSL_CTX *context,
				   const struct mws_assoc_listener *listener, void *data)
{
	return create(carrier, context, false, listener, data);
}

void mws_assoc_destroy(struct mws_assoc *assoc)
{
	if (!assoc)
		return;
	mws_carrier_destroy(assoc->carrier);
	mws_streams_destroy(assoc->streams);
	mws_tls_destroy(assoc->tls);
	mws_backlog_destroy(assoc->backlog);
	explicit_bzero(&assoc->binding, sizeof(assoc->binding));
	free(assoc);
}

int mws_assoc_get_fd(const struct mws_assoc *assoc)
{
	return mws_carrier_get_fd(assoc->carrier);
}

int64_t mws_assoc_get_deadline_us(const struct mws_assoc *assoc)
{
	if (assoc->ending.reason)
		return assoc->reported ? MWS_NEVER : 0;
	int64_t deadline_us = mws_carrier_get_deadline_us(assoc->carrier);
	return MWS_MIN(deadline_us, assoc->timeout_us);
}

static void send_tls_output(struct mws_assoc *assoc)
{
	uint8_t buffer[MWS_MAX_MESSAGE_SIZE];
	struct mws_sctp_message message = { .protocol = MWS_SCTP_PROTOCOL_TLS, .data = buffer };
	while ((message.size = mws_tls_take_output(assoc->tls, buffer, sizeof(buffer))))
		mws_carrier_send(assoc->carrier, &message, true);
}

static bool install_secrets(struct mws_assoc *assoc)
{
	struct mws_secret from[2]; /* the client, the server */
	bool good = true;
	for (uint8_t sender = 0; good && sender < 2; sender++)
		good = mws_tls_export(assoc->tls, "EXPORTER-mws-packet",
				      (struct mws_bytes){ &sender, 1 }, &from[sender]);
	good = good &&
		mws_carrier_set_secrets(assoc->carrier, &from[!assoc->is_client],
					&from[assoc->is_client]);
	explicit_bzero(from, sizeof(from));
	return good && (assoc->streams = mws_streams_create(assoc->tls, assoc->is_client)) &&
		mws_tls_export(assoc->tls, "EXPORTER-mws-binding", mws_text(""), &assoc->binding);
}

static void handle_tls(struct mws_assoc *assoc, struct mws_bytes input)
{
	enum mws_tls_state state = mws_tls_advance(assoc->tls, input, &assoc->error);
	if (state == MWS_TLS_UNTRUSTED)
		end(assoc, MWS_ASSOC_UNTRUSTED, "the peer's certificate is not trusted");
	else if (state == MWS_TLS_FAILED)
		end(assoc, MWS_ASSOC_FAILED, assoc->error.text);
	else if (state != MWS_TLS_STARTED && !assoc->streams && !install_secrets(assoc))
		end(assoc, MWS_ASSOC_FAILED, "cannot derive keys");
	send_tls_output(assoc);
	if (state != MWS_TLS_DONE || assoc->ending.reason)
		return;
	assoc->secured = true;
	if (!assoc->closing)
		assoc->timeout_us = MWS_NEVER;
	assoc->listener->secured(assoc->data);
}

static void handle_sealed(struct mws_assoc *assoc, struct mws_sctp_message *message)
{
	enum mws_opening opening = MWS_OPENED;
	if (message->cut_short) {
		mws_streams_skip(assoc->streams, message->stream);
		message->size = MWS_MAX_MESSAGE_SIZE + 1;
		memset(message->data, 0, message->size);
		mws_write_uint(&(struct mws_writer){ .data = message->data, .capacity = 4 }, 4,
			       MWS_MAGIC_VALUE);
	} else {
		opening = mws_streams_open(assoc->streams, message->stream, &message->data,
					   &message->size);
	}
	if (message->stream == MWS_STREAM_INPUT)
		mws_backlog_note_input(assoc->backlog, mws_now_us());
	struct mws_frame frame = { message->stream, { message->data, message->size } };
	if (opening == MWS_OPENING_BROKEN)
		end(assoc, MWS_ASSOC_FAILED, "a message was altered, or one before it is missing");
	/* Other streams can overtake the client's proof of its key. They count for nothing. */
	else if (opening == MWS_OPENED && assoc->secured)
		assoc->listener->frame(assoc->data, frame);
	mws_frame_wipe(frame);
}

static void handle_message(struct mws_assoc *assoc, struct mws_sctp_message *message)
{
	bool is_control = message->stream == MWS_STREAM_CONTROL;
	if (is_control && message->protocol == MWS_SCTP_PROTOCOL_TLS)
		handle_tls(assoc, (struct mws_bytes){ message->data, message->size });
	else if (is_control && !assoc->secured)
		end(assoc, MWS_ASSOC_FAILED, "the peer sent a message before TLS was done");
	else if (assoc->streams && message->stream < MWS_STREAM_COUNT)
		handle_sealed(assoc, message);
}

void mws_assoc_dispatch(struct mws_assoc *assoc)
{
	if (assoc->reported)
		return;
	mws_carrier_dispatch(assoc->carrier);
	struct mws_sctp_message message;
	while (!assoc->ending.reason && mws_carrier_receive(assoc->carrier, &message))
		handle_message(assoc, &message);

	struct mws_ending ending = mws_carrier_get_ending(assoc->carrier);
	end(assoc, ending.end, ending.reason);
	if (mws_now_us() >= assoc->timeout_us)
		end(assoc, MWS_ASSOC_LOST,
		    assoc->closing ? "the peer stopped taking our last messages"
				   : "the TLS handshake took more than 20 seconds");
	if (!assoc->ending.reason)
		return;
	/* An alert, or the answer to a SHUTDOWN, may still be waiting. */
	mws_carrier_advance(assoc->carrier, mws_now_us());
	mws_carrier_flush(assoc->carrier);
	assoc->reported = true;
	assoc->listener->ended(assoc->data, assoc->ending.end, assoc->ending.reason);
}

/* Hands over all that the carrier has room for. Returns whether there was any. */
static bool feed_carrier(struct mws_assoc *assoc, int64_t now_us)
{
	struct mws_assoc_stats stats = mws_carrier_get_stats(assoc->carrier);
	bool fed = false;
	struct mws_backlog_entry *entry;
	while ((entry = mws_backlog_peek(assoc->backlog, stats.bytes_per_s, now_us)) &&
	       mws_carrier_has_room(assoc->carrier, entry->size, entry->urgent)) {
		struct mws_sctp_message message = { .stream = entry->stream,
						    .protocol = MWS_MAGIC_VALUE,
						    .data = entry->data,
						    .size = entry->size };
		if (entry->stream == MWS_STREAM_VIDEO)
			message.lifetime_us =
				MWS_CLAMP(VIDEO_LIFETIME_RTTS * stats.rtt_us, MIN_VIDEO_LIFETIME_US,
					  MAX_VIDEO_LIFETIME_US);
		if (!mws_streams_seal(assoc->streams, entry->stream, &message.data,
				      &message.size)) {
			end(assoc, MWS_ASSOC_FAILED, "cannot seal a message");
			return false;
		}
		mws_carrier_send(assoc->carrier, &message, entry->urgent);
		mws_backlog_pop(assoc->backlog, entry);
		fed = true;
	}
	if (fed && assoc->closing)
		assoc->timeout_us = now_us + CLOSE_TIMEOUT_US;
	return fed;
}

void mws_assoc_flush(struct mws_assoc *assoc)
{
	if (assoc->ending.reason)
		return;
	if (assoc->is_client && !assoc->greeted && mws_carrier_has_room(assoc->carrier, 0, true)) {
		assoc->greeted = true;
		send_tls_output(assoc);
	}
	int64_t now_us = mws_now_us();
	do
		mws_carrier_advance(assoc->carrier, now_us);
	while (assoc->secured && feed_carrier(assoc, now_us));
	if (assoc->closing && !mws_backlog_get_count(assoc->backlog))
		mws_carrier_close(assoc->carrier);
	mws_carrier_flush(assoc->carrier);
}

void mws_assoc_send(struct mws_assoc *assoc, struct mws_frame frame)
{
	assert(frame.stream < MWS_STREAM_COUNT);
	if (assoc->closing || assoc->ending.reason)
		return;
	if (mws_backlog_get_bytes(assoc->backlog) + frame.bytes.size > MWS_MAX_BACKLOG_BYTES ||
	    mws_backlog_get_count(assoc->backlog) >= MAX_BACKLOG_COUNT ||
	    !mws_backlog_add(assoc->backlog, frame, mws_now_us()))
		end(assoc, MWS_ASSOC_FAILED, "too much is waiting to be sent");
}

void mws_assoc_close(struct mws_assoc *assoc)
{
	if (assoc->closing)
		return;
	assoc->closing = true;
	assoc->timeout_us = mws_now_us() + CLOSE_TIMEOUT_US;
	if (!assoc->secured)
		end(assoc, MWS_ASSOC_CLOSED, "the connection was closed");
}

void mws_assoc_limit_rate(struct mws_assoc *assoc, uint64_t own_bytes_per_s,
			  uint64_t peer_bytes_per_s)
{
	uint64_t lower = MWS_MIN(own_bytes_per_s ? own_bytes_per_s : UINT64_MAX,
				 peer_bytes_per_s ? peer_bytes_per_s : UINT64_MAX);
	mws_carrier_limit_rate(assoc->carrier, MWS_MAX(lower, MWS_MIN_RATE_LIMIT));
}

X509 *mws_assoc_get_peer_certificate(const struct mws_assoc *assoc)
{
	return mws_tls_get_peer_certificate(assoc->tls);
}

struct mws_bytes mws_assoc_get_binding(const struct mws_assoc *assoc)
{
	return (struct mws_bytes){ assoc->binding.bytes, sizeof(assoc->binding.bytes) };
}

struct mws_assoc_stats mws_assoc_get_stats(const struct mws_assoc *assoc)
{
	struct mws_assoc_stats stats = mws_carrier_get_stats(assoc->carrier);
	stats.queued_bytes = mws_backlog_get_bytes(assoc->backlog);
	stats.queued_bulk_bytes = mws_backlog_get_bulk_bytes(assoc->backlog);
	return stats;
}
