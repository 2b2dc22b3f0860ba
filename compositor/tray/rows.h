/* What mws-tray shows: a row for each icon, and below it one for each entry of its menu. */
#pragma once

#include "protocol/wire/message.h"
#include "toolkit/paint.h"

struct rows {
	struct mws_msg *icons[MWS_MAX_TRAY_ICONS], *menus[MWS_MAX_TRAY_ICONS];
	GArray *list;
	double scrolled;
	int hovered; /* -1 for none */
};

/* Takes MWS_TRAY_ICON, MWS_TRAY_MENU and MWS_TRAY_REMOVE; false for any other. */
bool rows_update(struct rows *rows, const struct mws_msg *msg);
void rows_draw(struct rows *rows, cairo_t *cr, int width, int height);
/* y is the pointer's, or below 0. Returns whether that changes the picture. */
bool rows_hover(struct rows *rows, double y);
void rows_scroll(struct rows *rows, double distance, int height);
/* What a click on the hovered row means; false if nothing. */
bool rows_click(const struct rows *rows, bool right, struct mws_msg_tray_event *event);
