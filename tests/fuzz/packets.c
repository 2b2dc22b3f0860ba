/* The layers beneath SCTP: chunks, pieces, seals and receipts, and the pacing that they steer. */
#include "protocol/transport/path.h"
#include "tests/fuzz/fuzz.h"
#include <stdlib.h>
#include <string.h>

/* What a part is, by its control byte. The rest of that byte is the time that passes first. */
enum kind {
	CLEAR, /* a datagram from anyone */
	SEALED, /* from the peer: the chunk's flags, the packet's number, and what is to be sealed
		 */
	SEND, /* we send DATA chunks, one for each byte and of four times that size */
	KIND_COUNT
};

#define TICK_US(control) (40 * (control) * (control) / KIND_COUNT)

struct rig {
	struct mws_flight *flight;
	struct mws_path *path;
	struct mws_seal *peer;
	struct mws_pieces pieces;
	int64_t now_us;
	uint32_t tsn;
};

static void handle_output(void *data, struct mws_bytes datagram)
{
	fuzz_check(datagram.size <= MWS_PACKET_MAX_SIZE);
}

static bool open_datagram(struct rig *rig, struct mws_bytes bytes)
{
	uint8_t *exact = malloc(bytes.size);
	fuzz_check(exact);
	struct mws_bytes packet = { 0 };
	bool opened = mws_path_open(rig->path, memcpy(exact, bytes.data, bytes.size), bytes.size,
				    rig->now_us, &packet) == MWS_PATH_OPENED;
	fuzz_touch(packet);
	free(exact);
	return opened;
}

static bool take_clear(struct rig *rig, struct mws_bytes datagram)
{
	struct mws_reader chunks = mws_packet_chunks(datagram);
	for (struct mws_chunk chunk; mws_chunk_next(&chunks, &chunk);)
		fuzz_touch(chunk.whole);
	uint8_t whole[MWS_PACKET_MAX_SIZE];
	if (!mws_packet_has_chunk(datagram, MWS_CHUNK_PIECE))
		return open_datagram(rig, datagram);
	size_t size = mws_pieces_join(&rig->pieces, datagram, whole);
	return !size || mws_packet_check(whole, size);
}

static bool take_sealed(struct rig *rig, struct mws_bytes part)
{
	struct mws_reader reader = { .rest = part };
	uint8_t flags = mws_read_uint(&reader, 1), space[MWS_PACKET_MAX_SIZE] = { 0 };
	uint32_t number = mws_read_uint(&reader, 4);
	struct mws_writer datagram = { space, sizeof(space), MWS_PACKET_HEADER_SIZE, false };
	mws_write_uint(&datagram, 1, MWS_CHUNK_SEALED);
	mws_write_uint(&datagram, 1, flags);
	mws_write_uint(&datagram, 2, MWS_PACKET_SEAL_SIZE + reader.rest.size);
	mws_write_uint(&datagram, 4, number);
	struct mws_bytes clear = mws_written(&datagram);
	mws_write_bytes(&datagram, reader.rest);
	return mws_write_space(&datagram, MWS_SEAL_TAG_SIZE) &&
		mws_seal_close(rig->peer, number, clear, space + clear.size, reader.rest.size) &&
		open_datagram(rig, mws_written(&datagram));
}

static void send_data(struct rig *rig, size_t size)
{
	uint8_t space[MWS_PACKET_MAX_SIZE] = { 0 };
	struct mws_writer packet = { space, sizeof(space), MWS_PACKET_HEADER_SIZE + 2, false };
	mws_write_uint(&packet, 2, MWS_DATA_HEADER_SIZE + size);
	mws_write_uint(&packet, 4, ++rig->tsn);
	packet.size = MWS_PACKET_HEADER_SIZE + MWS_DATA_HEADER_SIZE + size;
	mws_path_send(rig->path, mws_written(&packet), false,
		      (struct mws_handling){ size < 100, rig->now_us + MWS_SECOND }, rig->now_us);
}

bool fuzz_run(struct mws_bytes input)
{
	static struct rig rig;
	rig = (struct rig){ .flight = mws_flight_create(1),
			    .peer = mws_seal_create(&(struct mws_secret){ { 2 } }),
			    .now_us = 1000 * MWS_SECOND };
	rig.path = mws_path_create(&(struct mws_secret){ { 1 } }, &(struct mws_secret){ { 2 } },
				   rig.flight, handle_output, NULL);
	struct fuzz_parts parts = { .rest = input };
	bool sound = true;
	while (fuzz_next_part(&parts)) {
		enum kind kind = parts.control % KIND_COUNT;
		rig.now_us += TICK_US(parts.control);
		for (size_t i = 0; kind == SEND && i < MWS_MIN(parts.part.size, 32); i++)
			send_data(&rig, 4 * parts.part.data[i]);
		if (kind != SEND)
			sound &= (kind == CLEAR ? take_clear : take_sealed)(&rig, parts.part);
		mws_path_flush(rig.path, rig.now_us);
		/* Others divide by this, whatever the peer has claimed. */
		fuzz_check(mws_flight_get_stats(rig.flight).bytes_per_s > 0);
	}
	mws_path_destroy(rig.path);
	mws_seal_destroy(rig.peer);
	mws_flight_destroy(rig.flight);
	return sound;
}

static void add_piece(void *data, struct mws_bytes piece)
{
	fuzz_add_part(CLEAR, piece);
}

void fuzz_sow(void)
{
	uint8_t datagram[MWS_HALF_PACKET_SIZE] = { 0 };
	mws_packet_set_checksum(datagram, sizeof(datagram));
	mws_pieces_cut(FUZZ_BYTES(datagram), MWS_THIRD_PACKET_SIZE, add_piece, NULL);
	fuzz_end_seed();

	for (uint64_t round = 0; round < 6; round++) {
		fuzz_add_part(SEND + 9 * KIND_COUNT, mws_text("\xf0\xf0\xf0\x10"));
		struct mws_writer part = FUZZ_WRITER;
		mws_write_uint(&part, 1, 3); /* it has a receipt, and wants one */
		mws_write_uint(&part, 4, round);
		struct mws_receipt receipt = { .arrived_us = 20000 * round,
					       .earliest = 3 * round,
					       .range_count = round ? 2 : 1,
					       .ranges = { { 3 * round, 3 * round + 1 } } };
		mws_receipt_write(&receipt, &part);
		mws_write_bytes(&part, FUZZ_BYTES("\4\0\0\4\4\0\0"));
		fuzz_add_part(SEALED + 9 * KIND_COUNT, mws_written(&part));
	}
	fuzz_end_seed();
}
