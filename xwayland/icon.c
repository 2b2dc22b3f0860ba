#include "xwayland/icon.h"

#include "protocol/util/macros.h"
#include <stdlib.h>

/* Each icon is its width, its height and its pixels. Returns the least that needs no enlarging. */
static const uint32_t *choose(const uint32_t *list, size_t count)
{
	const uint32_t *best = NULL;
	uint32_t best_side = 0;
	while (count > 2 && list[0] && list[1] && (uint64_t)list[0] * list[1] <= count - 2) {
		uint32_t side = MWS_MAX(list[0], list[1]);
		if (best_side < MWS_MAX_ICON_SIDE ? side > best_side
						  : side >= MWS_MAX_ICON_SIDE && side < best_side) {
			best = list;
			best_side = side;
		}
		size_t size = 2 + (size_t)list[0] * list[1];
		list += size;
		count -= size;
	}
	return best;
}

/* Averages a square of the icon, which is clear beyond its edges, and premultiplies it. */
static void average(const uint32_t *icon, int left, int top, int span, uint8_t argb[4])
{
	int width = icon[0], height = icon[1];
	uint64_t sums[4] = { 0 };
	for (int y = MWS_MAX(top, 0); y < MWS_MIN(top + span, height); y++) {
		for (int x = MWS_MAX(left, 0); x < MWS_MIN(left + span, width); x++) {
			uint32_t pixel = icon[2 + y * width + x];
			for (int i = 0; i < 4; i++)
				sums[i] +=
					(pixel >> 24) * (i ? pixel >> (24 - 8 * i) & 0xff : 0xff);
		}
	}
	for (int i = 0; i < 4; i++)
		argb[i] = sums[i] / ((uint64_t)span * span * 0xff);
}

static void shrink(struct window *window, const uint32_t *icon)
{
	int width = icon[0], height = icon[1], full = MWS_MAX(width, height);
	int side = MWS_MIN(full, MWS_MAX_ICON_SIDE), span = (full + side - 1) / side;
	uint8_t pixels[MWS_MAX_ICON_SIDE * MWS_MAX_ICON_SIDE][4];
	for (int y = 0; y < side; y++)
		for (int x = 0; x < side; x++)
			average(icon, x * full / side - (full - width) / 2,
				y * full / side - (full - height) / 2, span, pixels[y * side + x]);
	window_set_icon(window, side, pixels[0]);
}

void x11_icon_fetch(struct window *window, xcb_connection_t *connection, xcb_window_t id,
		    xcb_atom_t property)
{
	xcb_get_property_reply_t *reply = xcb_get_property_reply(
		connection,
		xcb_get_property(connection, false, id, property, XCB_ATOM_CARDINAL, 0,
				 X11_MAX_ICON_BYTES / sizeof(uint32_t)),
		NULL);
	const uint32_t *icon = NULL;
	if (reply && reply->bytes_after && reply->value_len)
		mws_log(MWS_LOG_INFO, "ignored an X11 window's icons: they have over %d bytes",
			X11_MAX_ICON_BYTES);
	else if (reply && reply->format == 32)
		icon = choose(xcb_get_property_value(reply), reply->value_len);
	if (icon)
		shrink(window, icon);
	else
		window_set_icon(window, 0, NULL);
	free(reply);
}
