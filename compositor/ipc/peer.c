#include "compositor/ipc/peer.h"

#include <stdlib.h>
#include <string.h>

struct peer {
	struct wl_event_loop *loop;
	struct mws_channel *channel;
	const struct peer_listener *listener;
	void *data;
	struct wl_event_source *source; /* null once closed */
	struct wl_event_source *flush_idle;
	bool (*allows)(uint16_t type);
	bool wants_write;
	/* A handler may destroy the peer while its frames are still being read. */
	bool dispatching, destroyed;
};

static void stop_watching(struct peer *peer)
{
	if (peer->source)
		wl_event_source_remove(peer->source);
	if (peer->flush_idle)
		wl_event_source_remove(peer->flush_idle);
	peer->source = peer->flush_idle = NULL;
}

static void report_closed(struct peer *peer)
{
	mws_channel_flush(peer->channel);
	stop_watching(peer);
	peer->listener->closed(peer->data);
}

/* Returns false when the other end must hear no more. */
static bool deliver(struct peer *peer, struct mws_frame frame)
{
	struct mws_msg msg;
	struct mws_fault fault;
	bool unpacked = mws_msg_unpack(frame, &msg, &fault);
	bool handled = unpacked && peer->listener->message(peer->data, &msg, &fault);
	if (unpacked && mws_spec_is_private(msg.type))
		explicit_bzero((void *)frame.bytes.data, frame.bytes.size);
	if (handled)
		return true;
	mws_log(MWS_LOG_DEBUG, "refused a message: %s", fault.error.text);
	/* Never answer an error with an error: two ends could go on for ever. */
	if (!peer->destroyed && fault.type != MWS_ERROR) {
		msg = mws_fault_message(&fault);
		peer_send(peer, &msg);
	}
	return !fault.fatal;
}

/* Returns false if the peer is closed, or even gone. */
static bool receive(struct peer *peer)
{
	bool open = mws_channel_read(peer->channel);
	struct mws_frame frame;
	peer->dispatching = true;
	while (open && !peer->destroyed && mws_channel_next(peer->channel, &frame))
		open = deliver(peer, frame);
	peer->dispatching = false;
	if (peer->destroyed) {
		peer_destroy(peer);
		return false;
	}
	if (!open)
		report_closed(peer);
	return open;
}

static void flush(struct peer *peer)
{
	if (!mws_channel_flush(peer->channel)) {
		/* Its last words may still be unread. */
		if (receive(peer))
			report_closed(peer);
		return;
	}
	bool wants_write = mws_channel_backlog(peer->channel) > 0;
	if (wants_write != peer->wants_write)
		wl_event_source_fd_update(
			peer->source, WL_EVENT_READABLE | (wants_write ? WL_EVENT_WRITABLE : 0));
	peer->wants_write = wants_write;
}

static void handle_flush_idle(void *data)
{
	struct peer *peer = data;
	peer->flush_idle = NULL;
	flush(peer);
}

static int handle_socket(int fd, uint32_t mask, void *data)
{
	struct peer *peer = data;
	if (mask & ~WL_EVENT_WRITABLE && !receive(peer))
		return 0;
	if (mask & WL_EVENT_WRITABLE)
		flush(peer);
	return 0;
}

struct peer *peer_create(struct wl_event_loop *loop, int fd, size_t max_backlog,
			 const struct peer_listener *listener, void *data)
{
	struct mws_channel *channel = mws_channel_create(fd, max_backlog);
	struct peer *peer = channel ? calloc(1, sizeof(*peer)) : NULL;
	if (!peer) {
		mws_channel_destroy(channel);
		return NULL;
	}
	*peer = (struct peer){
		.loop = loop, .channel = channel, .listener = listener, .data = data
	};
	peer->source = wl_event_loop_add_fd(loop, fd, WL_EVENT_READABLE, handle_socket, peer);
	if (!peer->source) {
		peer_destroy(peer);
		return NULL;
	}
	return peer;
}

void peer_destroy(struct peer *peer)
{
	if (!peer)
		return;
	stop_watching(peer);
	peer->destroyed = true;
	if (peer->dispatching)
		return;
	mws_channel_flush(peer->channel);
	mws_channel_destroy(peer->channel);
	free(peer);
}

void peer_set_filter(struct peer *peer, bool (*allows)(uint16_t type))
{
	peer->allows = allows;
}

void peer_send(struct peer *peer, const struct mws_msg *msg)
{
	if (peer->allows && !peer->allows(msg->type))
		return;
	mws_channel_send(peer->channel, msg);
	if (peer->source && !peer->flush_idle)
		peer->flush_idle = wl_event_loop_add_idle(peer->loop, handle_flush_idle, peer);
}

void peer_send_with_fd(struct peer *peer, const struct mws_msg *msg, int fd)
{
	mws_channel_send_fd(peer->channel, fd);
	peer_send(peer, msg);
}

struct mws_channel *peer_get_channel(const struct peer *peer)
{
	return peer->channel;
}
