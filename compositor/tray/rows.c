#include "compositor/tray/rows.h"

#include "protocol/desk/menu.h"
#include <stdlib.h>
#include <string.h>

#define COLOUR_GROUND 0x1d1836ffu

enum {
	ROW_HEIGHT = 32,
	ICON_SIDE = 22,
	MARGIN = 10,
	INDENT = 16,
};

struct row {
	int slot;
	struct mws_menu_entry entry; /* of depth 0 for the icon itself */
};

static int count_rows(const struct rows *rows)
{
	return rows->list ? (int)rows->list->len : 0;
}

static const struct row *get_row(const struct rows *rows, int index)
{
	return index >= 0 && index < count_rows(rows) ? (const struct row *)rows->list->data + index
						      : NULL;
}

/* A single underscore only marks a key. */
static void drop_key_marks(char *label)
{
	char *out = label;
	for (; *label; label++) {
		label += label[0] == '_' && label[1];
		*out++ = *label;
	}
	*out = '\0';
}

static void add_rows(struct rows *rows, int slot)
{
	const struct mws_msg_tray_icon *icon = &rows->icons[slot]->tray_icon;
	struct row row = { .slot = slot };
	g_snprintf(row.entry.label, sizeof(row.entry.label), "%.*s", MWS_TEXT_ARGS(icon->title));
	g_array_append_val(rows->list, row);
	if (!icon->has_menu || !rows->menus[slot])
		return;
	struct mws_reader reader = { .rest = rows->menus[slot]->tray_menu.entries };
	while (mws_menu_read(&reader, &row.entry)) {
		drop_key_marks(row.entry.label);
		if (!(row.entry.flags & MWS_MENU_SEPARATOR))
			g_array_append_val(rows->list, row);
	}
}

static void replace(struct mws_msg **kept, const struct mws_msg *msg)
{
	free(*kept);
	*kept = msg ? mws_msg_dup(msg) : NULL;
}

bool rows_update(struct rows *rows, const struct mws_msg *msg)
{
	if (msg->type == MWS_TRAY_ICON) {
		replace(&rows->icons[msg->tray_icon.slot], msg);
	} else if (msg->type == MWS_TRAY_MENU) {
		replace(&rows->menus[msg->tray_menu.slot], msg);
	} else if (msg->type == MWS_TRAY_REMOVE) {
		replace(&rows->icons[msg->tray_remove.slot], NULL);
		replace(&rows->menus[msg->tray_remove.slot], NULL);
	} else {
		return false;
	}
	if (!rows->list)
		rows->list = g_array_new(false, false, sizeof(struct row));
	g_array_set_size(rows->list, 0);
	for (int slot = 0; slot < MWS_MAX_TRAY_ICONS; slot++)
		if (rows->icons[slot])
			add_rows(rows, slot);
	return true;
}

static bool takes_clicks(const struct rows *rows, const struct row *row)
{
	return row->entry.depth ? !(row->entry.flags & (MWS_MENU_DISABLED | MWS_MENU_SUBMENU))
				: !rows->icons[row->slot]->tray_icon.menu_only;
}

static void draw_icon(cairo_t *cr, const struct mws_msg_tray_icon *icon, const char *title,
		      struct box box)
{
	int side = icon->icon_side;
	if (!side) {
		paint_initial(cr, *title ? title : "?", box, 5);
		return;
	}
	uint32_t pixels[MWS_MAX_ICON_SIDE * MWS_MAX_ICON_SIDE];
	for (int i = 0; i < side * side; i++) {
		const uint8_t *in = icon->icon_pixels.data + 4 * i;
		pixels[i] = in[0];
		for (int channel = 1; channel < 4; channel++)
			pixels[i] = pixels[i] << 8 | in[channel] * in[0] / 255;
	}
	cairo_surface_t *image = cairo_image_surface_create_for_data(
		(uint8_t *)pixels, CAIRO_FORMAT_ARGB32, side, side, side * 4);
	cairo_save(cr);
	cairo_translate(cr, box.x, box.y);
	cairo_scale(cr, box.width / side, box.height / side);
	cairo_set_source_surface(cr, image, 0, 0);
	cairo_paint(cr);
	cairo_restore(cr);
	cairo_surface_destroy(image);
}

static void draw_row(const struct rows *rows, const struct row *row, cairo_t *cr, struct box box)
{
	const struct mws_menu_entry *entry = &row->entry;
	double indent = MARGIN + MWS_MAX(entry->depth - 1, 0) * INDENT;
	struct box mark = box_around(indent + ICON_SIDE / 2.0, box.y + ROW_HEIGHT / 2.0, ICON_SIDE);
	double radius = entry->flags & MWS_MENU_RADIO ? 6 : 2;
	if (!entry->depth)
		draw_icon(cr, &rows->icons[row->slot]->tray_icon, entry->label, mark);
	else if (entry->flags & MWS_MENU_CHECKED)
		paint_box(cr, box_inset(mark, 5, 5), radius, COLOUR_ACCENT);
	else if (entry->flags & (MWS_MENU_CHECKBOX | MWS_MENU_RADIO))
		paint_outline(cr, box_inset(mark, 5, 5), radius, 1, COLOUR_QUIET);
	box.x = mark.x + ICON_SIDE + MARGIN;
	box.width -= box.x + MARGIN;
	bool quiet = entry->depth && !takes_clicks(rows, row);
	paint_text(cr, entry->label, box,
		   (struct text_style){ .size = 14,
					.colour = quiet ? COLOUR_QUIET : COLOUR_TEXT,
					.weight = entry->depth ? 0 : PANGO_WEIGHT_BOLD });
}

void rows_draw(struct rows *rows, cairo_t *cr, int width, int height)
{
	rows_scroll(rows, 0, height);
	paint_set_colour(cr, COLOUR_GROUND);
	cairo_paint(cr);
	for (int i = rows->scrolled / ROW_HEIGHT; i < count_rows(rows); i++) {
		struct box box = { 0, i * ROW_HEIGHT - rows->scrolled, width, ROW_HEIGHT };
		if (box.y > height)
			break;
		if (i == rows->hovered && takes_clicks(rows, get_row(rows, i)))
			paint_box(cr, box_inset(box, 3, 1), 6, COLOUR_EDGE);
		draw_row(rows, get_row(rows, i), cr, box);
	}
}

bool rows_hover(struct rows *rows, double y)
{
	int before = rows->hovered;
	rows->hovered = y < 0 ? -1 : (int)((y + rows->scrolled) / ROW_HEIGHT);
	return rows->hovered != before;
}

void rows_scroll(struct rows *rows, double distance, int height)
{
	int most = MWS_MAX(count_rows(rows) * ROW_HEIGHT - height, 0);
	rows->scrolled = (int)MWS_CLAMP(rows->scrolled + distance, 0, most);
}

bool rows_click(const struct rows *rows, bool right, struct mws_msg_tray_event *event)
{
	const struct row *row = get_row(rows, rows->hovered);
	if (!row || !takes_clicks(rows, row))
		return false;
	enum MwsTrayEvent click = right ? MWS_TRAY_RIGHT_CLICK : MWS_TRAY_CLICK;
	*event = (struct mws_msg_tray_event){ row->slot,
					      row->entry.depth ? MWS_TRAY_MENU_CHOOSE : click,
					      row->entry.id };
	return true;
}
