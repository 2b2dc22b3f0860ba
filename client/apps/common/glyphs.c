#include "glyphs.h"

#include <cairo.h>
#include <math.h>

enum {
	ATLAS_SIDE = 2048,
	MAX_GLYPHS = 1024,
	MAX_SIZE = 400,
};

static struct {
	struct mws_list *list;
	unsigned texture;
	cairo_t *measure;
	int keys[MAX_GLYPHS];
	struct glyph glyphs[MAX_GLYPHS];
	int count;
	/* The texture fills in rows. */
	int x, y, row_height;
} cache;

static void forget(void)
{
	cache.count = cache.x = cache.y = cache.row_height = 0;
}

void glyphs_define(struct mws_list *list, unsigned texture)
{
	cache.list = list;
	cache.texture = texture;
	forget();
	mws_list_define_texture(list, texture, ATLAS_SIDE, ATLAS_SIDE, MWS_TEXTURE_NEAREST);
	if (cache.measure)
		return;
	cairo_surface_t *none = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, 0, 0);
	cache.measure = cairo_create(none);
	cairo_surface_destroy(none);
	cairo_font_options_t *options = cairo_font_options_create();
	cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
	cairo_set_font_options(cache.measure, options);
	cairo_font_options_destroy(options);
}

void glyphs_finish(void)
{
	cairo_destroy(cache.measure);
}

void glyphs_make_room(void)
{
	if (cache.count > MAX_GLYPHS / 2 || cache.y > ATLAS_SIDE / 2)
		forget();
}

static void paint(struct glyph *glyph, const char *text, int width, int height)
{
	if (cache.x + width > ATLAS_SIDE) {
		cache.y += cache.row_height;
		cache.x = cache.row_height = 0;
	}
	if (cache.y + height > ATLAS_SIDE)
		return;
	/* White, so that the order of its channels does not matter. */
	cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, width, height);
	cairo_t *cr = cairo_create(image);
	cairo_set_scaled_font(cr, cairo_get_scaled_font(cache.measure));
	cairo_set_source_rgb(cr, 1, 1, 1);
	cairo_move_to(cr, -glyph->left, -glyph->top);
	cairo_show_text(cr, text);
	cairo_destroy(cr);
	cairo_surface_flush(image);
	mws_list_write_texture(cache.list, cache.texture, cache.x, cache.y, width, height,
			       cairo_image_surface_get_data(image));
	cairo_surface_destroy(image);
	glyph->atlas = (struct box){ (float)cache.x, (float)cache.y, (float)width, (float)height };
	cache.x += width;
	cache.row_height = height > cache.row_height ? height : cache.row_height;
}

const struct glyph *glyphs_get(char letter, int size, bool bold)
{
	static const struct glyph blank;
	size = size < MAX_SIZE ? size : MAX_SIZE;
	int key = size << 9 | bold << 8 | (unsigned char)letter;
	for (int i = 0; i < cache.count; i++)
		if (cache.keys[i] == key)
			return &cache.glyphs[i];
	if (cache.count == MAX_GLYPHS || size < 1)
		return &blank;

	const char text[] = { letter, '\0' };
	cairo_select_font_face(cache.measure, "Inter Variable", CAIRO_FONT_SLANT_NORMAL,
			       bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
	cairo_set_font_size(cache.measure, size);
	cairo_text_extents_t ink;
	cairo_text_extents(cache.measure, text, &ink);
	cache.keys[cache.count] = key;
	struct glyph *glyph = &cache.glyphs[cache.count++];
	*glyph = (struct glyph){ .left = (float)floor(ink.x_bearing) - 1,
				 .top = (float)floor(ink.y_bearing) - 1,
				 .advance = (float)ink.x_advance };
	if (ink.width > 0)
		paint(glyph, text, (int)ink.width + 3, (int)ink.height + 3);
	return glyph;
}
