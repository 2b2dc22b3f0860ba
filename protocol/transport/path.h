/*
 * The layer between SCTP and the datagrams. It seals and numbers each packet, carries receipts,
 * and repairs losses sooner than SCTP would. No I/O, and the clock is passed in.
 */
#pragma once

#include "protocol/transport/flight.h"
#include "protocol/transport/pieces.h"
#include "protocol/transport/seal.h"

struct mws_path;

/* How to treat the DATA chunks of a packet. */
struct mws_handling {
	bool urgent;
	int64_t expires_us;
};

enum mws_path_verdict {
	MWS_PATH_OPENED,
	MWS_PATH_DROPPED, /* forged, altered or seen before */
	MWS_PATH_LIED, /* the peer's own, with a receipt that cannot be true */
};

/* Wipes the secrets. It borrows flight, in which the caller can ask for room and figures. */
struct mws_path *mws_path_create(struct mws_secret *sending, struct mws_secret *receiving,
				 struct mws_flight *flight, mws_datagram_output *output,
				 void *data);
void mws_path_destroy(struct mws_path *path);

/* The ports and verification tag that SCTP puts on its packets. Needed before any is sent. */
void mws_path_set_header(struct mws_path *path, const uint8_t header[MWS_PACKET_HEADER_SIZE]);
/* Takes a packet from SCTP. timeout says that a timer sent it. */
void mws_path_send(struct mws_path *path, struct mws_bytes packet, bool timeout,
		   struct mws_handling handling, int64_t now_us);
/* Seals chunks with nothing else, for the caller to send. Returns the size, or 0 on failure. */
size_t mws_path_seal_aside(struct mws_path *path, struct mws_bytes chunks,
			   uint8_t datagram[MWS_PACKET_MAX_SIZE]);
/* One end has moved. As mws_flight_reroute. */
void mws_path_reroute(struct mws_path *path, bool unlike, int64_t now_us);
/* Outputs all that is due. */
void mws_path_flush(struct mws_path *path, int64_t now_us);
int64_t mws_path_get_deadline_us(const struct mws_path *path);
/* One past the highest number that has opened. */
uint64_t mws_path_get_opened_end(const struct mws_path *path);
/* Of the peer's packets. It falls when one comes late. */
uint64_t mws_path_count_missed(const struct mws_path *path);

/*
 * Opens, in place, a datagram that has passed mws_packet_check. packet is then what SCTP should
 * see, and is empty if there is nothing for it.
 */
enum mws_path_verdict mws_path_open(struct mws_path *path, uint8_t *datagram, size_t size,
				    int64_t arrived_us, struct mws_bytes *packet);
