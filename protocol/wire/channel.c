#include "protocol/wire/channel.h"

#include "protocol/util/clock.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
	PREFIX_SIZE = 2,
	MAX_ENTRY_SIZE = PREFIX_SIZE + MWS_MAX_MESSAGE_SIZE,
	READ_SIZE = 128 * 1024,
	MAX_FDS = 64,
};

struct fd_queue {
	int fds[MAX_FDS];
	size_t count;
};

/* Holds the bytes from start to end. */
struct span {
	uint8_t *data;
	size_t start, end, capacity;
	bool private; /* some of its bytes may be, spent ones included */
};

struct mws_channel {
	int fd;
	bool write_broken, read_broken;
	size_t max_backlog;
	uint64_t sent_bytes;
	struct span in, out;
	struct fd_queue fds_in, fds_out;
};

union fd_control {
	struct cmsghdr header;
	char space[CMSG_SPACE(MAX_FDS * sizeof(int))];
};

static bool fd_queue_push(struct fd_queue *queue, int fd)
{
	if (queue->count == MAX_FDS) {
		close(fd);
		return false;
	}
	queue->fds[queue->count++] = fd;
	return true;
}

static void fd_queue_clear(struct fd_queue *queue)
{
	while (queue->count)
		close(queue->fds[--queue->count]);
}

static void span_compact(struct span *span)
{
	if (!span->start)
		return;
	size_t size = span->end - span->start;
	memmove(span->data, span->data + span->start, size);
	/* What is left may be the start of a private message, so its old copy always goes. */
	size_t stale = span->private ? size : MWS_MAX(size, span->start);
	explicit_bzero(span->data + stale, span->end - stale);
	span->end = size;
	span->start = 0;
}

static void span_free(struct span *span)
{
	if (span->data)
		explicit_bzero(span->data, span->end);
	free(span->data);
}

static bool span_reserve(struct span *span, size_t size)
{
	/* Moving only once half is spent keeps the cost of each byte constant. */
	if (span->start >= span->end - span->start)
		span_compact(span);
	if (span->capacity - span->end >= size)
		return true;
	size_t capacity = MWS_MAX(2 * span->capacity, span->end + size);
	uint8_t *data = span->private ? malloc(capacity) : realloc(span->data, capacity);
	if (!data)
		return false;
	if (span->private) {
		memcpy(data, span->data, span->end);
		span_free(span);
	}
	span->data = data;
	span->capacity = capacity;
	return true;
}

struct mws_channel *mws_channel_create(int fd, size_t max_backlog)
{
	struct mws_channel *channel = calloc(1, sizeof(*channel));
	if (!channel) {
		close(fd);
		return NULL;
	}
	channel->fd = fd;
	channel->max_backlog = max_backlog;
	if (!span_reserve(&channel->in, READ_SIZE)) {
		mws_channel_destroy(channel);
		return NULL;
	}
	return channel;
}

void mws_channel_destroy(struct mws_channel *channel)
{
	if (!channel)
		return;
	close(channel->fd);
	fd_queue_clear(&channel->fds_in);
	fd_queue_clear(&channel->fds_out);
	span_free(&channel->in);
	span_free(&channel->out);
	free(channel);
}

void mws_channel_set_max_backlog(struct mws_channel *channel, size_t max_backlog)
{
	channel->max_backlog = max_backlog;
}

int mws_channel_get_fd(const struct mws_channel *channel)
{
	return channel->fd;
}

size_t mws_channel_backlog(const struct mws_channel *channel)
{
	return channel->out.end - channel->out.start;
}

uint64_t mws_channel_sent_bytes(const struct mws_channel *channel)
{
	return channel->sent_bytes;
}

/* Opens a writer where the next message goes, past its prefix. */
static bool begin_entry(struct mws_channel *channel, struct mws_writer *writer)
{
	struct span *out = &channel->out;
	if (channel->write_broken || mws_channel_backlog(channel) > channel->max_backlog ||
	    !span_reserve(out, MAX_ENTRY_SIZE))
		return false;
	*writer = (struct mws_writer){ .data = out->data + out->end + PREFIX_SIZE,
				       .capacity = MWS_MAX_MESSAGE_SIZE };
	return true;
}

static void end_entry(struct mws_channel *channel, struct mws_frame frame)
{
	struct span *out = &channel->out;
	struct mws_writer prefix = { .data = out->data + out->end, .capacity = PREFIX_SIZE };
	mws_write_uint(&prefix, PREFIX_SIZE, frame.stream);
	out->end += PREFIX_SIZE + frame.bytes.size;
	out->private |= mws_frame_is_private(frame);
	channel->sent_bytes += frame.bytes.size;
}

void mws_channel_send(struct mws_channel *channel, const struct mws_msg *msg)
{
	struct mws_writer writer;
	struct mws_frame frame;
	if (begin_entry(channel, &writer) && mws_msg_pack(msg, &writer, &frame))
		end_entry(channel, frame);
	else
		channel->write_broken = true;
}

void mws_channel_send_frame(struct mws_channel *channel, struct mws_frame frame)
{
	struct mws_writer writer = { .failed = true };
	if (begin_entry(channel, &writer))
		mws_write_bytes(&writer, frame.bytes);
	if (writer.failed)
		channel->write_broken = true;
	else
		end_entry(channel, frame);
}

void mws_channel_send_fd(struct mws_channel *channel, int fd)
{
	if (!fd_queue_push(&channel->fds_out, fd))
		channel->write_broken = true;
}

bool mws_channel_flush(struct mws_channel *channel)
{
	struct span *out = &channel->out;
	if (channel->write_broken || out->start == out->end)
		return !channel->write_broken;

	struct iovec iov = { out->data + out->start, out->end - out->start };
	struct msghdr header = { .msg_iov = &iov, .msg_iovlen = 1 };
	union fd_control control;
	size_t fds_size = channel->fds_out.count * sizeof(int);
	if (fds_size) {
		memset(&control, 0, sizeof(control));
		control.header.cmsg_len = CMSG_LEN(fds_size);
		control.header.cmsg_level = SOL_SOCKET;
		control.header.cmsg_type = SCM_RIGHTS;
		memcpy(CMSG_DATA(&control.header), channel->fds_out.fds, fds_size);
		header.msg_control = &control;
		header.msg_controllen = CMSG_SPACE(fds_size);
	}
	ssize_t written = sendmsg(channel->fd, &header, MSG_DONTWAIT | MSG_NOSIGNAL);
	if (written < 0) {
		channel->write_broken = errno != EAGAIN && errno != EINTR;
		return !channel->write_broken;
	}
	fd_queue_clear(&channel->fds_out);
	if (out->private)
		explicit_bzero(iov.iov_base, written);
	out->start += written;
	out->private &= out->start < out->end;
	return true;
}

static void keep_fds(struct mws_channel *channel, struct msghdr *header)
{
	for (struct cmsghdr *c = CMSG_FIRSTHDR(header); c; c = CMSG_NXTHDR(header, c)) {
		if (c->cmsg_level != SOL_SOCKET || c->cmsg_type != SCM_RIGHTS)
			continue;
		for (size_t at = 0; CMSG_LEN(at) < c->cmsg_len; at += sizeof(int)) {
			int fd;
			memcpy(&fd, CMSG_DATA(c) + at, sizeof(fd));
			if (!fd_queue_push(&channel->fds_in, fd))
				channel->read_broken = true;
		}
	}
}

bool mws_channel_read(struct mws_channel *channel)
{
	struct span *in = &channel->in;
	if (channel->read_broken)
		return false;
	span_compact(in);
	in->private = false;
	struct iovec iov = { in->data + in->end, in->capacity - in->end };
	union fd_control control;
	struct msghdr header = { .msg_iov = &iov,
				 .msg_iovlen = 1,
				 .msg_control = &control,
				 .msg_controllen = sizeof(control) };
	ssize_t size = recvmsg(channel->fd, &header, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
	if (size < 0)
		return errno == EAGAIN || errno == EINTR;
	keep_fds(channel, &header);
	in->end += size;
	return size > 0 && !channel->read_broken;
}

bool mws_channel_next(struct mws_channel *channel, struct mws_frame *frame)
{
	struct span *in = &channel->in;
	struct mws_reader reader = { .rest = { in->data + in->start, in->end - in->start } };
	frame->stream = mws_read_uint(&reader, PREFIX_SIZE);
	struct mws_reader header = reader;
	mws_read_bytes(&header, offsetof(struct MwsHeader, length));
	uint64_t size = MWS_HEADER_SIZE + mws_read_uint(&header, 4);
	if (header.failed)
		return false;
	if (size > MWS_MAX_MESSAGE_SIZE) {
		/* Nothing after it can be framed. The header alone earns the right error. */
		channel->read_broken = true;
		frame->bytes = mws_read_bytes(&reader, MWS_HEADER_SIZE);
		in->start = in->end;
		return true;
	}
	frame->bytes = mws_read_bytes(&reader, size);
	if (reader.failed)
		return false;
	in->start += PREFIX_SIZE + size;
	in->private |= mws_frame_is_private(*frame);
	return true;
}

void mws_channel_wipe_taken(struct mws_channel *channel)
{
	if (channel->in.private)
		explicit_bzero(channel->in.data, channel->in.start);
	channel->in.private = false;
}

int mws_channel_take_fd(struct mws_channel *channel)
{
	struct fd_queue *queue = &channel->fds_in;
	if (!queue->count)
		return -1;
	int fd = queue->fds[0];
	memmove(queue->fds, queue->fds + 1, --queue->count * sizeof(int));
	return fd;
}

bool mws_channel_await(struct mws_channel *channel, int64_t deadline_us, struct mws_msg *msg)
{
	struct pollfd fd = { .fd = mws_channel_get_fd(channel), .events = POLLIN };
	struct mws_frame frame;
	while (!mws_channel_next(channel, &frame))
		if (mws_poll_until(&fd, 1, deadline_us) == 0 || !mws_channel_read(channel))
			return false;
	struct mws_fault fault;
	return mws_msg_unpack(frame, msg, &fault);
}
