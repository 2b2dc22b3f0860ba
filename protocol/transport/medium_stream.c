#include "protocol/transport/medium.h"
#include "protocol/transport/packet.h"
#include "protocol/util/clock.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
	PREFIX_SIZE = 2,
	IN_CAPACITY = 64 << 10,
	/* Past this, packets are dropped as a router would drop them, and the sender slows. */
	OUT_CAPACITY = 256 << 10,
	/* Owners wait only for input, so a full socket is tried again by the clock. */
	RETRY_US = MWS_MS,
};

struct stream {
	int fd;
	const char *end;
	int64_t arrived_us, retry_us;
	struct mws_bytes unread; /* in `in` */
	struct mws_writer unsent; /* in `out` */
	uint8_t in[IN_CAPACITY], out[OUT_CAPACITY];
};

static void destroy(void *self)
{
	struct stream *stream = self;
	close(stream->fd);
	free(stream);
}

static int get_fd(const void *self)
{
	return ((const struct stream *)self)->fd;
}

static int get_error(const void *self)
{
	return 0;
}

static int64_t get_deadline_us(const void *self)
{
	const struct stream *stream = self;
	struct mws_reader reader = { .rest = stream->unread };
	mws_read_string(&reader, PREFIX_SIZE);
	return !reader.failed ? 0 : stream->unsent.size ? stream->retry_us : MWS_NEVER;
}

static bool take_packet(struct stream *stream, struct mws_datagram *datagram)
{
	struct mws_reader reader = { .rest = stream->unread };
	size_t size = mws_read_uint(&reader, PREFIX_SIZE);
	if (!reader.failed && (size <= MWS_PACKET_HEADER_SIZE || size > MWS_PACKET_MAX_SIZE))
		stream->end = "the stream carries something other than packets";
	struct mws_bytes packet = mws_read_bytes(&reader, size);
	if (reader.failed || stream->end)
		return false;
	stream->unread = reader.rest;
	*datagram = (struct mws_datagram){ .data = stream->in + (packet.data - stream->in),
					   .size = size,
					   .arrived_us = stream->arrived_us };
	return true;
}

static bool read_more(struct stream *stream)
{
	size_t kept = stream->unread.size;
	memmove(stream->in, stream->unread.data, kept);
	ssize_t size = recv(stream->fd, stream->in + kept, sizeof(stream->in) - kept, MSG_DONTWAIT);
	if (size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR))
		stream->end = "the stream was closed";
	stream->unread = (struct mws_bytes){ stream->in, kept + MWS_MAX(size, 0) };
	stream->arrived_us = mws_now_us();
	return size > 0;
}

static bool receive(void *self, struct mws_datagram *datagram)
{
	struct stream *stream = self;
	return take_packet(stream, datagram) ||
		(!stream->end && read_more(stream) && take_packet(stream, datagram));
}

static void flush(void *self)
{
	struct stream *stream = self;
	if (!stream->unsent.size)
		return;
	ssize_t size =
		send(stream->fd, stream->out, stream->unsent.size, MSG_DONTWAIT | MSG_NOSIGNAL);
	/* A broken stream shows its end when it is read, after its last packets. */
	if (size < 0)
		size = errno == EAGAIN || errno == EINTR ? 0 : (ssize_t)stream->unsent.size;
	stream->unsent.size -= size;
	memmove(stream->out, stream->out + size, stream->unsent.size);
	stream->retry_us = mws_now_us() + RETRY_US;
}

static void send_packet(void *self, struct mws_bytes packet)
{
	struct stream *stream = self;
	if (stream->unsent.size + PREFIX_SIZE + packet.size > OUT_CAPACITY)
		flush(stream);
	if (stream->unsent.size + PREFIX_SIZE + packet.size <= OUT_CAPACITY)
		mws_write_string(&stream->unsent, PREFIX_SIZE, packet);
}

static const char *get_end(const void *self)
{
	return ((const struct stream *)self)->end;
}

struct mws_medium mws_medium_from_stream(int fd)
{
	static const struct mws_medium_impl impl = {
		destroy, get_fd, get_error, get_deadline_us, receive, send_packet, flush, get_end,
	};
	struct stream *stream = calloc(1, sizeof(*stream));
	if (stream) {
		stream->fd = fd;
		stream->unread.data = stream->in;
		stream->unsent =
			(struct mws_writer){ .data = stream->out, .capacity = OUT_CAPACITY };
	} else {
		close(fd);
	}
	return (struct mws_medium){ &impl, stream, NULL };
}
