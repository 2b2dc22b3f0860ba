#include "protocol/transport/packet.h"

#include "protocol/transport/crc32c.h"
#include <string.h>

enum {
	CHUNK_HEADER_SIZE = 4,
	PARAMETER_PAD = 0x8005, /* RFC 4820 */
	PADDED_INIT_SIZE = 160,
};

uint32_t mws_packet_get_tag(struct mws_bytes packet)
{
	struct mws_reader reader = { .rest = packet };
	mws_read_bytes(&reader, 4);
	return mws_read_uint(&reader, 4);
}

struct mws_reader mws_packet_chunks(struct mws_bytes packet)
{
	struct mws_reader reader = { .rest = packet };
	mws_read_bytes(&reader, MWS_PACKET_HEADER_SIZE);
	return reader;
}

bool mws_chunk_next(struct mws_reader *chunks, struct mws_chunk *chunk)
{
	const uint8_t *start = chunks->rest.data;
	chunk->type = mws_read_uint(chunks, 1);
	chunk->flags = mws_read_uint(chunks, 1);
	size_t length = mws_read_uint(chunks, 2), padding = -length % 4;
	if (length < CHUNK_HEADER_SIZE)
		return false;
	chunk->value = mws_read_bytes(chunks, length - CHUNK_HEADER_SIZE);
	mws_read_bytes(chunks, padding);
	chunk->whole = (struct mws_bytes){ start, length + padding };
	return !chunks->failed;
}

bool mws_packet_has_chunk(struct mws_bytes packet, enum mws_chunk_type type)
{
	struct mws_reader chunks = mws_packet_chunks(packet);
	for (struct mws_chunk chunk; mws_chunk_next(&chunks, &chunk);)
		if (chunk.type == type)
			return true;
	return false;
}

size_t mws_packet_pad_init(uint8_t *packet, size_t size)
{
	if (size + 4 > PADDED_INIT_SIZE)
		return size;
	memset(packet + size, 0, PADDED_INIT_SIZE - size);
	struct mws_writer parameter = { .data = packet + size, .capacity = 4 };
	mws_write_uint(&parameter, 2, PARAMETER_PAD);
	mws_write_uint(&parameter, 2, PADDED_INIT_SIZE - size);
	struct mws_writer length = { .data = packet + MWS_PACKET_HEADER_SIZE + 2, .capacity = 2 };
	mws_write_uint(&length, 2, PADDED_INIT_SIZE - MWS_PACKET_HEADER_SIZE);
	return PADDED_INIT_SIZE;
}

static uint32_t take_checksum(uint8_t *packet)
{
	uint32_t checksum;
	memcpy(&checksum, packet + MWS_PACKET_CHECKSUM_OFFSET, sizeof(checksum));
	memset(packet + MWS_PACKET_CHECKSUM_OFFSET, 0, sizeof(checksum));
	return checksum;
}

void mws_packet_set_checksum(uint8_t *packet, size_t size)
{
	take_checksum(packet);
	uint32_t checksum = mws_crc32c(packet, size);
	memcpy(packet + MWS_PACKET_CHECKSUM_OFFSET, &checksum, sizeof(checksum));
}

bool mws_packet_check(uint8_t *packet, size_t size)
{
	if (size < MWS_PACKET_HEADER_SIZE + CHUNK_HEADER_SIZE)
		return false;
	uint32_t checksum = take_checksum(packet);
	return checksum == mws_crc32c(packet, size);
}
