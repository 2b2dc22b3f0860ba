/*
 * Messages, unsealed, between two processes of one machine: a Unix stream socket on which each
 * message follows two bytes that name its stream.
 */
#pragma once

#include "protocol/wire/message.h"

struct mws_channel;

/*
 * Owns fd, even on failure. The channel breaks when more than max_backlog bytes wait to be
 * written, so a peer that stops reading costs a bounded amount.
 */
struct mws_channel *mws_channel_create(int fd, size_t max_backlog);
void mws_channel_destroy(struct mws_channel *channel);
int mws_channel_get_fd(const struct mws_channel *channel);
void mws_channel_set_max_backlog(struct mws_channel *channel, size_t max_backlog);

/* These queue; a failure breaks the channel, and shows in the next flush or read. */
void mws_channel_send(struct mws_channel *channel, const struct mws_msg *msg);
void mws_channel_send_frame(struct mws_channel *channel, struct mws_frame frame);
/* Call before sending the message that fd belongs to. Owns fd. */
void mws_channel_send_fd(struct mws_channel *channel, int fd);

/* Writes what the socket takes; poll for POLLOUT while a backlog remains. False once broken. */
bool mws_channel_flush(struct mws_channel *channel);
size_t mws_channel_backlog(const struct mws_channel *channel);
/* All the messages ever queued, headers included. */
uint64_t mws_channel_sent_bytes(const struct mws_channel *channel);

/* Reads once, which invalidates earlier frames. False at the end of input, or once broken. */
bool mws_channel_read(struct mws_channel *channel);
/* The next whole message that was read, not yet checked. Take them all before reading again. */
bool mws_channel_next(struct mws_channel *channel, struct mws_frame *frame);
/* If a frame that was taken is private, wipes them all now, and not at the next read. */
void mws_channel_wipe_taken(struct mws_channel *channel);
/* The oldest descriptor received, now the caller's; -1 if there is none. */
int mws_channel_take_fd(struct mws_channel *channel);

/* The one call that blocks: for the next message, checked. False at the end or the deadline. */
bool mws_channel_await(struct mws_channel *channel, int64_t deadline_us, struct mws_msg *msg);
