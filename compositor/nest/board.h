/* A clipboard and a primary selection, outside the desktop or inside it, that mirror a twin's. */
#pragma once

#include "protocol/transfer/types.h"

struct board;

struct board_impl {
	/* Becomes the selection's owner, with the twin's data; or, with null types, stops being it.
	 */
	void (*own)(struct board *board, enum MwsSelection selection,
		    const struct mws_types *types);
	/* Has the selection's data written to fd, which is borrowed. */
	void (*fetch)(struct board *board, enum MwsSelection selection, const char *type, int fd);
};

struct board {
	const struct board_impl *impl; /* null while it is not connected */
	struct board *twin;
	/* What another program offers here. */
	bool has_offer[MWS_SELECTION_COUNT];
	struct mws_types types[MWS_SELECTION_COUNT];
};

/* Takes over what the twin has. */
void board_connect(struct board *board, const struct board_impl *impl);
void board_disconnect(struct board *board);
/* Another program has set the selection; with null types, nobody else has it now. */
void board_note_offer(struct board *board, enum MwsSelection selection,
		      const struct mws_types *types);
/* A program here pastes what we own. fd is borrowed. */
void board_paste(struct board *board, enum MwsSelection selection, const char *type, int fd);
