/* mws-label: keeps fonts, and the shaping of a stranger's name, out of the compositor. */
#include "compositor/label/label.h"
#include "protocol/util/log.h"
#include "toolkit/paint.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define MARGIN_X 10
#define MARGIN_Y 3
#define RADIUS 7
#define MAX_LINES 3

/* The first line is the news, and the others say what to do about it. */
static struct text_style choose_style(size_t line)
{
	return (struct text_style){ .size = line ? 11 : 12,
				    .colour = COLOUR_ON_ACCENT,
				    .weight = line ? PANGO_WEIGHT_NORMAL : PANGO_WEIGHT_BOLD,
				    .alignment = PANGO_ALIGN_CENTER };
}

/* Returns the part that it has painted. */
static struct box draw(cairo_t *cr, char *const *lines, uint32_t colour)
{
	const double room = (double)LABEL_MAX_WIDTH / LABEL_SCALE - 2 * MARGIN_X;
	struct box all = { .height = 2 * MARGIN_Y };
	double heights[MAX_LINES] = { 0 };
	for (size_t i = 0; i < MAX_LINES && lines[i]; i++) {
		struct box size = paint_measure(cr, lines[i], -1, choose_style(i));
		all.width = fmax(all.width, fmin(ceil(size.width) + 1, room) + 2 * MARGIN_X);
		all.height += heights[i] = ceil(size.height);
	}
	all.height = fmin(all.height, (double)LABEL_MAX_HEIGHT / LABEL_SCALE);
	paint_box(cr, all, RADIUS, colour);
	struct box row = box_inset(all, MARGIN_X, MARGIN_Y);
	for (size_t i = 0; i < MAX_LINES && lines[i]; i++) {
		row.height = heights[i];
		paint_text(cr, lines[i], row, choose_style(i));
		row.y += row.height;
	}
	return all;
}

static bool write_part(cairo_surface_t *image, struct box part)
{
	struct label_header header = { (uint32_t)part.width * LABEL_SCALE,
				       (uint32_t)part.height * LABEL_SCALE };
	cairo_surface_flush(image);
	const uint8_t *row = cairo_image_surface_get_data(image);
	bool good = row && fwrite(&header, sizeof(header), 1, stdout);
	for (size_t y = 0; good && y < header.height; y++)
		good = fwrite(row + y * cairo_image_surface_get_stride(image), sizeof(uint32_t),
			      header.width, stdout) == header.width;
	return good && fflush(stdout) == 0;
}

int main(int argc, char **argv)
{
	mws_log_init("mws-label", MWS_LOG_INFO);
	if (argc != 2) {
		mws_log(MWS_LOG_ERROR, "this program is for mws-session to start");
		return EXIT_FAILURE;
	}
	char text[LABEL_MAX_TEXT + 1];
	text[fread(text, 1, LABEL_MAX_TEXT, stdin)] = '\0';
	g_autofree char *valid = g_utf8_make_valid(text, -1);
	g_auto(GStrv) lines = g_strsplit(valid, "\n", MAX_LINES);
	cairo_surface_t *image =
		cairo_image_surface_create(CAIRO_FORMAT_ARGB32, LABEL_MAX_WIDTH, LABEL_MAX_HEIGHT);
	cairo_t *cr = cairo_create(image);
	cairo_scale(cr, LABEL_SCALE, LABEL_SCALE);
	bool good = write_part(image, draw(cr, lines, strtoul(argv[1], NULL, 16) << 8 | 0xff));
	cairo_destroy(cr);
	cairo_surface_destroy(image);
	return good ? EXIT_SUCCESS : EXIT_FAILURE;
}
