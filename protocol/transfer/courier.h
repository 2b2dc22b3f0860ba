/*
 * Moves files for a session or a terminal: docs/files.md. It starts mws-files when that is first
 * needed, and carries messages between it and the peer. It outlives attachments.
 */
#pragma once

#include "protocol/wire/message.h"

struct mws_courier;

struct mws_courier_listener {
	void (*send)(void *data, const struct mws_msg *msg);
	/* Answer a parcel that is asking with mws_courier_rule. Null news: all parcels are lost. */
	void (*news)(void *data, const struct mws_msg_courier_news *news);
};

/* Borrows download_folder, which is null for the desktop's. Only a terminal asks its user. */
struct mws_courier *mws_courier_create(bool is_terminal, const char *download_folder,
				       const struct mws_courier_listener *listener, void *data);
/* Waits a moment for the helper to remove what is unfinished. */
void mws_courier_destroy(struct mws_courier *courier);

/* capabilities are those of both ends. */
void mws_courier_attach(struct mws_courier *courier, uint32_t capabilities);
void mws_courier_detach(struct mws_courier *courier);
/* These two take null. */
bool mws_courier_may_send(const struct mws_courier *courier);
bool mws_courier_may_receive(const struct mws_courier *courier);

/* Takes the five MWS_FILES messages. */
bool mws_is_files_message(const struct mws_msg *msg);
bool mws_courier_handle(struct mws_courier *courier, const struct mws_msg *msg,
			struct mws_fault *fault);
void mws_courier_rule(struct mws_courier *courier, const struct mws_msg_courier_verdict *verdict);

/* The user has just pasted or dropped an offer of ours, so its files may go unasked. */
void mws_courier_allow(struct mws_courier *courier, uint32_t offer_id);
/* The peer's drag is hovering: a program that reads it sees names, and nothing moves. */
void mws_courier_note_hover(struct mws_courier *courier, uint32_t offer_id);
/* That drag is dropped. Returns whether a program was given names of files that are not there. */
bool mws_courier_note_drop(struct mws_courier *courier);
/* The peer's drag has ended with no drop: if its files still arrive, they count as missed. */
void mws_courier_note_miss(struct mws_courier *courier, uint32_t offer_id);

/*
 * These stand between a program and a transfer, and own fd, where the result goes. They return the
 * descriptor to write to in its place, or -1. One takes URIs, and the other a manifest.
 */
int mws_courier_pack(struct mws_courier *courier, uint32_t offer_id, int fd);
int mws_courier_unpack(struct mws_courier *courier, uint32_t offer_id, bool with_verb, int fd);
/* Owns fd, the socket of an MWS_COURIER_SEND. */
void mws_courier_send(struct mws_courier *courier, int fd);

/* Call dispatch when the descriptor is readable. */
int mws_courier_get_fd(const struct mws_courier *courier);
void mws_courier_dispatch(struct mws_courier *courier);
