/* Where a popup goes, on a desktop that leaves that to us. */
#pragma once

#include "protocol/wire/message.h"

struct box {
	int x, y, width, height;
};

/* Follows the rules of xdg_positioner. screen and the result are from the parent's corner. */
struct box placement_solve(const struct mws_msg_popup_place *place, struct box screen);
