#include "sprites.h"

#include "glyphs.h"
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

enum {
	PIPELINE = 1,
	BUFFER,
	ATLAS
};

enum {
	MAX_SPRITES = 4096
};

/* Capitals are about this much of a font's size. */
#define CAPITAL_HEIGHT 0.73F

static struct {
	struct sprite list[MAX_SPRITES];
	uint32_t count;
	float x, y, scale;
} sprites;

struct color rgba(uint32_t rgb, float alpha)
{
	float unit = alpha / 255;
	return (struct color){ (float)(rgb >> 16) * unit, (float)(rgb >> 8 & 0xff) * unit,
			       (float)(rgb & 0xff) * unit, alpha };
}

struct color mix(struct color from, struct color to, float part)
{
	return (struct color){ from.red + (to.red - from.red) * part,
			       from.green + (to.green - from.green) * part,
			       from.blue + (to.blue - from.blue) * part,
			       from.alpha + (to.alpha - from.alpha) * part };
}

struct box box_around(float x, float y, float width, float height)
{
	return (struct box){ x - width / 2, y - height / 2, width, height };
}

bool box_contains(struct box box, float x, float y)
{
	return x >= box.x && x < box.x + box.width && y >= box.y && y < box.y + box.height;
}

void sprites_define(struct demo *demo)
{
	static const uint32_t vertex[] = {
#include "sprite.vert.inc"
	};
	static const uint32_t fragment[] = {
#include "sprite.frag.inc"
	};
	mws_list_define_pipeline(demo->list, PIPELINE,
				 &(struct mws_pipeline){ .vertex_shader = vertex,
							 .vertex_shader_size = sizeof(vertex),
							 .fragment_shader = fragment,
							 .fragment_shader_size = sizeof(fragment),
							 .attributes = { 4, 4, 4, 4, 4 },
							 .topology = MWS_TRIANGLE_STRIP,
							 .blend = MWS_BLEND_OVER,
							 .flags = MWS_PIPELINE_INSTANCED });
	mws_list_define_buffer(demo->list, BUFFER, sizeof(sprites.list));
	glyphs_define(demo->list, ATLAS);
}

void sprites_finish(void)
{
	glyphs_finish();
}

void sprites_start(float origin_x, float origin_y, float scale)
{
	sprites.count = 0;
	sprites.x = origin_x;
	sprites.y = origin_y;
	sprites.scale = scale;
	glyphs_make_room();
}

static void add_in_pixels(struct sprite sprite)
{
	if (sprites.count < MAX_SPRITES)
		sprites.list[sprites.count++] = sprite;
}

void sprites_add(struct sprite sprite)
{
	/* On whole pixels edges are sharp, and a box that moves keeps the pixels that it had. */
	float scale = sprites.scale;
	sprite.box =
		(struct box){ roundf(sprites.x + sprite.box.x * scale),
			      roundf(sprites.y + sprite.box.y * scale),
			      ceilf(sprite.box.width * scale), ceilf(sprite.box.height * scale) };
	sprite.radius *= scale;
	sprite.blur *= scale;
	sprite.border *= scale;
	add_in_pixels(sprite);
}

void sprites_fill(struct box box, float radius, struct color color)
{
	sprites_add((struct sprite){ .box = box, .top = color, .bottom = color, .radius = radius });
}

void sprites_print(float x, float y, struct text_style style, const char *format, ...)
{
	char text[128];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);

	int size = (int)lroundf(style.size * sprites.scale);
	float width = 0;
	for (const char *c = text; *c; c++)
		width += glyphs_get(*c, size, style.bold)->advance;
	x = sprites.x + x * sprites.scale - width * (float)style.align / 2;
	y = roundf(sprites.y + y * sprites.scale + (float)size * CAPITAL_HEIGHT / 2);
	for (const char *c = text; *c; c++) {
		const struct glyph *glyph = glyphs_get(*c, size, style.bold);
		if (glyph->atlas.width)
			add_in_pixels((struct sprite){
				.box = { roundf(x) + glyph->left, y + glyph->top,
					 glyph->atlas.width, glyph->atlas.height },
				.top = style.color,
				.bottom = style.color,
				.glyph = glyph->atlas,
			});
		x += glyph->advance;
	}
}

void sprites_begin(struct demo *demo)
{
	const float size[] = { (float)demo->width, (float)demo->height };
	mws_list_write_buffer(demo->list, BUFFER, 0, sprites.list,
			      sprites.count * sizeof(sprites.list[0]));
	mws_list_begin(demo->list, demo->width, demo->height);
	mws_list_bind(demo->list, PIPELINE, BUFFER, 0, ATLAS);
	mws_list_push(demo->list, size, sizeof(size));
}

void sprites_draw(struct demo *demo)
{
	mws_list_draw(demo->list, 0, 4, 0, sprites.count);
}
