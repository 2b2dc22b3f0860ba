#include "protocol/transport/medium.h"
#include "protocol/util/clock.h"

static void destroy(void *self)
{
	mws_udp_destroy(self);
}

static int get_fd(const void *self)
{
	return mws_udp_get_fd(self);
}

static int get_error(const void *self)
{
	return mws_udp_get_error(self);
}

static int64_t get_deadline_us(const void *self)
{
	return mws_udp_has_unread(self) ? 0 : MWS_NEVER;
}

static bool receive(void *self, struct mws_datagram *datagram)
{
	return mws_udp_receive(self, datagram);
}

static void send_packet(void *self, struct mws_bytes packet)
{
	mws_udp_send(self, packet);
}

static void flush(void *self)
{
	mws_udp_flush(self);
}

static const char *get_end(const void *self)
{
	return NULL;
}

struct mws_medium mws_medium_from_udp(struct mws_udp *udp)
{
	static const struct mws_medium_impl impl = {
		destroy, get_fd, get_error, get_deadline_us, receive, send_packet, flush, get_end,
	};
	return (struct mws_medium){ &impl, udp, udp };
}
