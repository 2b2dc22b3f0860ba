/* GNOME's board. Mutter has no data control, and shares no primary selection. */
#pragma once

#include "compositor/nest/board.h"
#include "compositor/nest/gnome/remote.h"

struct clipboard {
	struct board board;
	const struct remote *remote;
	bool owns;
};

/* It becomes outer's twin, and lasts as long as the process. */
bool clipboard_init(struct clipboard *clipboard, const struct remote *remote, struct board *outer);
/* For each new session of the remote. */
void clipboard_connect(struct clipboard *clipboard);
