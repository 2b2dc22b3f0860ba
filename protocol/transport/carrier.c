#include "protocol/transport/carrier_impl.h"

enum {
	ANSWER_TIMEOUT_US = 8 * MWS_SECOND,
	SILENCE_TIMEOUT_US = 20 * MWS_SECOND,
	/* By then the peer has everything, and only its farewell is missing. */
	FAREWELL_TIMEOUT_US = MWS_SECOND,
};

void mws_carrier_init(struct mws_carrier *carrier, const struct mws_carrier_impl *impl,
		      bool is_client)
{
	int64_t now_us = mws_now_us();
	*carrier = (struct mws_carrier){ .impl = impl,
					 .is_client = is_client,
					 .heard = !is_client,
					 .now_us = now_us,
					 .heard_us = now_us,
					 .farewell_deadline_us = MWS_NEVER };
}

void mws_carrier_destroy(struct mws_carrier *carrier)
{
	if (carrier)
		carrier->impl->destroy(carrier);
}

void mws_carrier_end(struct mws_carrier *carrier, enum mws_assoc_end end, const char *reason)
{
	if (!carrier->ending.reason)
		carrier->ending = (struct mws_ending){ end, reason };
}

void mws_carrier_check_state(struct mws_carrier *carrier, enum mws_sctp_state state, bool greeted)
{
	bool delivered = carrier->farewell_deadline_us != MWS_NEVER;
	if (state == MWS_SCTP_CLOSED || (state == MWS_SCTP_ABORTED && delivered))
		mws_carrier_end(carrier, MWS_ASSOC_CLOSED, "the connection was closed");
	else if (state == MWS_SCTP_ABORTED && carrier->is_client && !greeted)
		mws_carrier_end(carrier, MWS_ASSOC_REFUSED,
				"the host turned us away; it may be too busy");
	else if (state == MWS_SCTP_ABORTED)
		mws_carrier_end(carrier, MWS_ASSOC_LOST, "the peer broke off the connection");
}

static int64_t silence_deadline_us(const struct mws_carrier *carrier)
{
	/* A peer that talks but never answers is as good as silent. */
	int64_t since_us = carrier->impl->get_unanswered_since_us(carrier);
	return MWS_MIN(since_us, carrier->heard_us) +
		(carrier->heard ? SILENCE_TIMEOUT_US : ANSWER_TIMEOUT_US);
}

void mws_carrier_check_timeouts(struct mws_carrier *carrier)
{
	if (carrier->now_us >= carrier->farewell_deadline_us)
		mws_carrier_end(carrier, MWS_ASSOC_CLOSED, "the connection was closed");
	else if (carrier->now_us >= silence_deadline_us(carrier) && carrier->heard)
		mws_carrier_end(carrier, MWS_ASSOC_LOST, "no answer for 20 seconds");
	else if (carrier->now_us >= silence_deadline_us(carrier))
		mws_carrier_end(carrier, MWS_ASSOC_UNANSWERED, "no answer in 8 seconds");
}

bool mws_carrier_set_secrets(struct mws_carrier *carrier, struct mws_secret *sending,
			     struct mws_secret *receiving)
{
	return carrier->impl->set_secrets(carrier, sending, receiving);
}

void mws_carrier_limit_rate(struct mws_carrier *carrier, uint64_t bytes_per_s)
{
	carrier->impl->limit_rate(carrier, bytes_per_s);
}

int mws_carrier_get_fd(const struct mws_carrier *carrier)
{
	return carrier->impl->get_fd(carrier);
}

int64_t mws_carrier_get_deadline_us(const struct mws_carrier *carrier)
{
	if (carrier->ending.reason)
		return 0;
	int64_t own_us = carrier->impl->get_deadline_us(carrier);
	int64_t silence_us = silence_deadline_us(carrier);
	return MWS_MIN(own_us, MWS_MIN(silence_us, carrier->farewell_deadline_us));
}

void mws_carrier_dispatch(struct mws_carrier *carrier)
{
	carrier->now_us = mws_now_us();
	carrier->impl->dispatch(carrier);
}

bool mws_carrier_receive(struct mws_carrier *carrier, struct mws_sctp_message *message)
{
	return carrier->impl->receive(carrier, message);
}

struct mws_ending mws_carrier_get_ending(const struct mws_carrier *carrier)
{
	return carrier->ending;
}

void mws_carrier_advance(struct mws_carrier *carrier, int64_t now_us)
{
	carrier->now_us = now_us;
	carrier->impl->advance(carrier);
}

bool mws_carrier_has_room(const struct mws_carrier *carrier, size_t size, bool urgent)
{
	return !carrier->ending.reason && carrier->impl->has_room(carrier, size, urgent);
}

void mws_carrier_send(struct mws_carrier *carrier, const struct mws_sctp_message *message,
		      bool urgent)
{
	carrier->impl->send(carrier, message, urgent);
}

void mws_carrier_flush(struct mws_carrier *carrier)
{
	if (carrier->closing && carrier->farewell_deadline_us == MWS_NEVER &&
	    carrier->impl->shut_down(carrier))
		carrier->farewell_deadline_us = carrier->now_us + FAREWELL_TIMEOUT_US;
	if (carrier->impl->flush)
		carrier->impl->flush(carrier);
}

void mws_carrier_close(struct mws_carrier *carrier)
{
	carrier->closing = true;
}

struct mws_assoc_stats mws_carrier_get_stats(const struct mws_carrier *carrier)
{
	struct mws_assoc_stats stats = carrier->impl->get_stats(carrier);
	int64_t since_us = carrier->impl->get_unanswered_since_us(carrier);
	if (since_us != MWS_NEVER)
		stats.unanswered_us = MWS_MAX(1, mws_now_us() - since_us);
	return stats;
}
