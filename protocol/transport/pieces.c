#include "protocol/transport/pieces.h"

#include "protocol/util/macros.h"
#include <string.h>

void mws_pieces_cut(struct mws_bytes datagram, size_t limit, mws_datagram_output *output,
		    void *data)
{
	if (datagram.size <= limit) {
		output(data, datagram);
		return;
	}
	struct mws_reader reader = { .rest = datagram };
	struct mws_bytes ports_and_tag = mws_read_bytes(&reader, MWS_PACKET_CHECKSUM_OFFSET);
	struct mws_bytes checksum = mws_read_bytes(&reader, 4);
	size_t room = limit - MWS_PIECE_HEADER_SIZE, count = (reader.rest.size + room - 1) / room;
	for (size_t index = 0; index < count; index++) {
		size_t size = MWS_MIN(room, reader.rest.size);
		uint8_t piece[MWS_HALF_PACKET_SIZE];
		struct mws_writer writer = { .data = piece, .capacity = sizeof(piece) };
		mws_write_bytes(&writer, ports_and_tag);
		mws_write_uint(&writer, 4, 0);
		mws_write_uint(&writer, 1, MWS_CHUNK_PIECE);
		mws_write_uint(&writer, 1, index << 4 | count);
		mws_write_uint(&writer, 2, MWS_PIECE_HEADER_SIZE - MWS_PACKET_HEADER_SIZE + size);
		mws_write_bytes(&writer, checksum);
		mws_write_bytes(&writer, mws_read_bytes(&reader, size));
		mws_packet_set_checksum(piece, writer.size);
		output(data, mws_written(&writer));
	}
}

static struct mws_puzzle *find_puzzle(struct mws_pieces *pieces, uint32_t checksum, size_t count)
{
	for (size_t i = 0; i < MWS_LENGTH(pieces->puzzles); i++)
		if (pieces->puzzles[i].checksum == checksum && pieces->puzzles[i].count == count)
			return &pieces->puzzles[i];
	struct mws_puzzle *puzzle = &pieces->puzzles[pieces->oldest];
	pieces->oldest = (pieces->oldest + 1) % MWS_LENGTH(pieces->puzzles);
	puzzle->checksum = checksum;
	puzzle->count = count;
	memset(puzzle->sizes, 0, sizeof(puzzle->sizes));
	return puzzle;
}

size_t mws_pieces_join(struct mws_pieces *pieces, struct mws_bytes piece,
		       uint8_t whole[MWS_PACKET_MAX_SIZE])
{
	struct mws_reader chunks = mws_packet_chunks(piece);
	struct mws_chunk chunk;
	if (piece.size > MWS_HALF_PACKET_SIZE || !mws_chunk_next(&chunks, &chunk))
		return 0;
	struct mws_reader value = { .rest = chunk.value };
	uint32_t checksum = mws_read_uint(&value, 4);
	size_t index = chunk.flags >> 4, count = chunk.flags & 0xf;
	if (value.failed || !value.rest.size || index >= count || count > MWS_MAX_PIECES)
		return 0;
	struct mws_puzzle *puzzle = find_puzzle(pieces, checksum, count);
	memcpy(puzzle->pieces[index], value.rest.data, value.rest.size);
	puzzle->sizes[index] = value.rest.size;
	for (size_t i = 0; i < count; i++)
		if (!puzzle->sizes[i])
			return 0;

	puzzle->count = 0;
	struct mws_writer writer = { .data = whole, .capacity = MWS_PACKET_MAX_SIZE };
	mws_write_bytes(&writer, (struct mws_bytes){ piece.data, MWS_PACKET_CHECKSUM_OFFSET });
	mws_write_uint(&writer, 4, checksum);
	for (size_t i = 0; i < count; i++)
		mws_write_bytes(&writer, (struct mws_bytes){ puzzle->pieces[i], puzzle->sizes[i] });
	return writer.failed ? 0 : writer.size;
}
