/* Cutting datagrams, and joining pieces that come in any order, twice, or malformed. */
#include "protocol/transport/pieces.h"
#include "tests/unit/test.h"
#include <string.h>

struct cut {
	size_t count, sizes[MWS_MAX_PIECES];
	uint8_t pieces[MWS_MAX_PIECES][MWS_PACKET_MAX_SIZE];
};

static struct mws_pieces table;

static void keep(void *data, struct mws_bytes piece)
{
	struct cut *cut = data;
	assert_in_range(cut->count, 0, MWS_MAX_PIECES - 1);
	memcpy(cut->pieces[cut->count], piece.data, piece.size);
	cut->sizes[cut->count++] = piece.size;
}

static void check_round_trip(size_t size, size_t limit, uint64_t *seed)
{
	uint8_t datagram[MWS_PACKET_MAX_SIZE], whole[MWS_PACKET_MAX_SIZE];
	for (size_t i = 0; i < size; i++)
		datagram[i] = random_next(seed);
	struct cut cut = { 0 };
	mws_pieces_cut((struct mws_bytes){ datagram, size }, limit, keep, &cut);
	size_t first = random_next(seed) % MWS_MAX_PIECES;
	for (size_t turn = 0; turn < cut.count; turn++) {
		size_t i = (first + turn) % cut.count;
		struct mws_bytes piece = { cut.pieces[i], cut.sizes[i] };
		assert_in_range(piece.size, 0, limit);
		assert_true(mws_packet_check(cut.pieces[i], piece.size));
		bool is_last = turn == cut.count - 1;
		assert_int_equal(mws_pieces_join(&table, piece, whole), is_last ? size : 0);
		assert_int_equal(mws_pieces_join(&table, piece, (uint8_t[sizeof(whole)]){ 0 }), 0);
	}
	assert_memory_equal(whole, datagram, size);
}

static void test_every_size_comes_back_whole(void **state)
{
	uint64_t seed = 1;
	for (size_t size = MWS_THIRD_PACKET_SIZE + 4; size <= MWS_PACKET_MAX_SIZE; size += 4) {
		check_round_trip(size, MWS_THIRD_PACKET_SIZE, &seed);
		if (size > MWS_HALF_PACKET_SIZE)
			check_round_trip(size, MWS_HALF_PACKET_SIZE, &seed);
	}
}

static size_t join(uint8_t flags, size_t size)
{
	uint8_t piece[MWS_PACKET_MAX_SIZE] = { 0 }, whole[MWS_PACKET_MAX_SIZE];
	size_t length = size - MWS_PACKET_HEADER_SIZE;
	memcpy(piece + MWS_PACKET_HEADER_SIZE,
	       (uint8_t[]){ MWS_CHUNK_PIECE, flags, length >> 8, length }, 4);
	return mws_pieces_join(&table, (struct mws_bytes){ piece, size }, whole);
}

static void test_malformed_pieces_make_nothing(void **state)
{
	for (int flags = 0; flags <= UINT8_MAX; flags++) {
		assert_int_equal(join(flags, MWS_PIECE_HEADER_SIZE - 4), 0);
		assert_int_equal(join(flags, MWS_PIECE_HEADER_SIZE), 0);
		assert_int_equal(join(flags, MWS_HALF_PACKET_SIZE + 4), 0);
		/* Two or three of these are more than a packet. */
		if (flags != 1)
			assert_int_equal(join(flags, MWS_HALF_PACKET_SIZE), 0);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_size_comes_back_whole),
		cmocka_unit_test(test_malformed_pieces_make_nothing),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
