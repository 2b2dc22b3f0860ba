#include "compositor/nest/board.h"

void board_connect(struct board *board, const struct board_impl *impl)
{
	board->impl = impl;
	for (int selection = 0; selection < MWS_SELECTION_COUNT; selection++)
		if (board->twin->has_offer[selection])
			impl->own(board, selection, &board->twin->types[selection]);
}

void board_disconnect(struct board *board)
{
	board->impl = NULL;
	for (int selection = 0; selection < MWS_SELECTION_COUNT; selection++)
		board_note_offer(board, selection, NULL);
}

void board_note_offer(struct board *board, enum MwsSelection selection,
		      const struct mws_types *types)
{
	bool had_offer = board->has_offer[selection];
	board->has_offer[selection] = types;
	if (types)
		board->types[selection] = *types;
	if ((types || had_offer) && board->twin->impl)
		board->twin->impl->own(board->twin, selection, types);
}

void board_paste(struct board *board, enum MwsSelection selection, const char *type, int fd)
{
	struct board *twin = board->twin;
	if (twin->impl && twin->has_offer[selection])
		twin->impl->fetch(twin, selection, type, fd);
}
