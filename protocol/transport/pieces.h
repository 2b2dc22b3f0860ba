/* Cuts datagrams that a narrow path would drop, and joins them again. SCTP cannot recut a chunk. */
#pragma once

#include "protocol/transport/packet.h"

enum {
	/* The common header, a chunk's header, and the whole datagram's checksum */
	MWS_PIECE_HEADER_SIZE = MWS_PACKET_HEADER_SIZE + 4 + 4,
	MWS_MAX_PIECES = 3,
	/* The datagrams that two and three pieces of the largest packet make */
	MWS_HALF_PACKET_SIZE = 632,
	MWS_THIRD_PACKET_SIZE = 428,
};

typedef void mws_datagram_output(void *data, struct mws_bytes datagram);

/* Outputs the datagram, in pieces if it is over limit, which is a packet's size, half or third. */
void mws_pieces_cut(struct mws_bytes datagram, size_t limit, mws_datagram_output *output,
		    void *data);

/* The datagrams that are partly here; a new one displaces the oldest. It starts as all zeros. */
struct mws_pieces {
	size_t oldest;
	struct mws_puzzle {
		uint32_t checksum;
		size_t count; /* 0 if it is free */
		size_t sizes[MWS_MAX_PIECES]; /* 0 until that piece is here */
		uint8_t pieces[MWS_MAX_PIECES][MWS_HALF_PACKET_SIZE - MWS_PIECE_HEADER_SIZE];
	} puzzles[32];
};

/* Returns the size of the datagram that this piece completes, or 0. It has yet to be checked. */
size_t mws_pieces_join(struct mws_pieces *pieces, struct mws_bytes piece,
		       uint8_t whole[MWS_PACKET_MAX_SIZE]);
