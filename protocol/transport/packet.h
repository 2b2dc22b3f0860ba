/* The layout of SCTP packets, as far as the layers beneath SCTP must know it. */
#pragma once

#include "protocol/wire/buffer.h"

enum {
	/* A UDP payload that every IPv6 path carries whole. */
	MWS_PACKET_MAX_SIZE = 1232,
	/* Ports, verification tag, checksum */
	MWS_PACKET_HEADER_SIZE = 12,
	MWS_PACKET_CHECKSUM_OFFSET = 8,
	/* What sealing adds: a chunk header, the packet's number and the tag. */
	MWS_PACKET_SEAL_SIZE = 4 + 4 + 16,
	MWS_PACKET_MAX_CHUNKS_SIZE =
		MWS_PACKET_MAX_SIZE - MWS_PACKET_HEADER_SIZE - MWS_PACKET_SEAL_SIZE,
	MWS_DATA_HEADER_SIZE = 16,
	/* What a packet costs on the path beyond its chunks, with UDP and IPv4. */
	MWS_PACKET_OVERHEAD = MWS_PACKET_HEADER_SIZE + MWS_PACKET_SEAL_SIZE + 8 + 20,
	MWS_PACKET_FULL_COST = MWS_PACKET_MAX_CHUNKS_SIZE + MWS_PACKET_OVERHEAD,
};

enum mws_chunk_type {
	MWS_CHUNK_DATA = 0,
	MWS_CHUNK_INIT = 1,
	MWS_CHUNK_SACK = 3,
	MWS_CHUNK_HEARTBEAT = 4,
	MWS_CHUNK_HEARTBEAT_ACK = 5,
	MWS_CHUNK_ABORT = 6,
	MWS_CHUNK_COOKIE_ECHO = 10,
	MWS_CHUNK_PIECE = 61,
	MWS_CHUNK_SEALED = 62,
	MWS_CHUNK_PAD = 0x84, /* RFC 4820 */
};

struct mws_chunk {
	uint8_t type, flags;
	struct mws_bytes value;
	struct mws_bytes whole; /* with its header and its padding */
};

/* The verification tag, which names the association at the packet's receiver. */
uint32_t mws_packet_get_tag(struct mws_bytes packet);
/* A reader for mws_chunk_next. */
struct mws_reader mws_packet_chunks(struct mws_bytes packet);
/* False at the end, or at a chunk that is cut short. */
bool mws_chunk_next(struct mws_reader *chunks, struct mws_chunk *chunk);
bool mws_packet_has_chunk(struct mws_bytes packet, enum mws_chunk_type type);

/*
 * A listener answers an unproved address with at most three times what it got, so an INIT must
 * be made long enough. packet has room for MWS_PACKET_MAX_SIZE bytes; returns its new size.
 */
size_t mws_packet_pad_init(uint8_t *packet, size_t size);

void mws_packet_set_checksum(uint8_t *packet, size_t size);
/* Whether it has a header, a chunk and the right checksum, which is left zero. */
bool mws_packet_check(uint8_t *packet, size_t size);
