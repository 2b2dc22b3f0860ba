#include "tests/e2e/tools/puppet/pattern.h"

#include "protocol/util/macros.h"
#include <math.h>
#include <string.h>

enum {
	GLYPH_WIDTH = 8,
	GLYPH_HEIGHT = 17,
	GLYPH_COUNT = 60,
	TEXTURE_SIDE = 1024,
	STAMP_BITS = 16,
	STAMP_CELL = 16,
	TILE_SIDE = 32,
	TILE_KINDS = 12,
	ART_PIXEL = 4,
	SPRITES = 24,
};

#define OPAQUE 0xff000000u

static uint32_t hash(uint32_t seed, uint32_t x, uint32_t y)
{
	uint32_t h = seed * 0x9e3779b1u ^ x * 0x85ebca6bu ^ y * 0xc2b2ae35u;
	h = (h ^ h >> 16) * 0x7feb352du;
	h = (h ^ h >> 15) * 0x846ca68bu;
	return h ^ h >> 16;
}

static void fill_flat(const struct pattern *pattern, uint32_t *pixels)
{
	for (int i = 0; i < pattern->width * pattern->height; i++)
		pixels[i] = OPAQUE | pattern->seed;
}

/* Lines of made-up red glyphs on black, the colours that video coding treats worst. */
static void fill_text(const struct pattern *pattern, uint32_t *pixels)
{
	for (int y = 0; y < pattern->height; y++) {
		int line = y / GLYPH_HEIGHT + pattern->phase, row = y % GLYPH_HEIGHT;
		for (int x = 0; x < pattern->width; x++) {
			uint32_t glyph = hash(pattern->seed, x / GLYPH_WIDTH, line) % GLYPH_COUNT;
			uint32_t ink = hash(glyph, x % GLYPH_WIDTH, row) % 4;
			bool blank = glyph < 10 || row > 12 || x % GLYPH_WIDTH > 5;
			*pixels++ = OPAQUE | (blank ? 0 : ink * 85 << 16);
		}
	}
}

static void fill_noise(const struct pattern *pattern, uint32_t *pixels)
{
	for (int i = 0; i < pattern->width * pattern->height; i++)
		pixels[i] = OPAQUE | hash(pattern->seed, i, pattern->phase);
}

/* Noise that fades in from the left, premultiplied. */
static void fill_alpha(const struct pattern *pattern, uint32_t *pixels)
{
	fill_noise(pattern, pixels);
	for (int i = 0; i < pattern->width * pattern->height; i++) {
		uint32_t alpha = (i % pattern->width + 1) * 255 / pattern->width, faded = 0;
		for (int shift = 0; shift < 32; shift += 8)
			faded |= (pixels[i] >> shift & 0xff) * alpha / 255 << shift;
		pixels[i] = faded;
	}
}

/* The phase in binary, as black and white squares that survive lossy coding, lowest bit first. */
static void draw_stamp(const struct pattern *pattern, uint32_t *pixels)
{
	for (int y = 0; y < MWS_MIN(pattern->height, STAMP_CELL); y++)
		for (int x = 0; x < MWS_MIN(pattern->width, STAMP_BITS * STAMP_CELL); x++)
			pixels[y * pattern->width + x] =
				pattern->phase >> x / STAMP_CELL & 1 ? UINT32_MAX : OPAQUE;
}

static void fill_stamp(const struct pattern *pattern, uint32_t *pixels)
{
	fill_flat(pattern, pixels);
	draw_stamp(pattern, pixels);
}

/* Random values on a grid of this spacing, blended smoothly; it tiles the texture. */
static float smooth_noise(uint32_t seed, int x, int y, int spacing)
{
	int cells = TEXTURE_SIDE / spacing;
	float sum = 0;
	for (int corner = 0; corner < 4; corner++) {
		int column = x / spacing + corner % 2, row = y / spacing + corner / 2;
		sum += (1 - fabsf((float)x / spacing - column)) *
			(1 - fabsf((float)y / spacing - row)) *
			(hash(seed, column % cells, row % cells) % 256);
	}
	return sum;
}

/* Coloured clouds with detail and grain. Every seed shares it, since it is slow to make. */
static const uint32_t *texture(void)
{
	static uint32_t pixels[TEXTURE_SIDE * TEXTURE_SIDE];
	if (pixels[0])
		return pixels;
	for (int i = 0; i < TEXTURE_SIDE * TEXTURE_SIDE; i++) {
		int x = i % TEXTURE_SIDE, y = i / TEXTURE_SIDE;
		float light = smooth_noise(4, x, y, 32) * 0.3f + smooth_noise(5, x, y, 8) * 0.15f +
			hash(6, x, y) % 8;
		pixels[i] = OPAQUE;
		for (int channel = 0; channel < 3; channel++)
			pixels[i] |= (uint32_t)(light + smooth_noise(channel, x, y, 128) * 0.5f)
				<< channel * 8;
	}
	return pixels;
}

/* Two layers that cross, so that no single offset explains a frame. */
static void fill_video(const struct pattern *pattern, uint32_t *pixels)
{
	const uint32_t *source = texture();
	const uint32_t side = TEXTURE_SIDE, seed = pattern->seed, phase = pattern->phase;
	for (int y = 0; y < pattern->height; y++) {
		const uint32_t *back = source + (y + phase + seed * 61) % side * side;
		const uint32_t *front = source + (y - 2 * phase + 400) % side * side;
		uint32_t *row = pixels + y * pattern->width;
		for (int x = 0; x < pattern->width; x++) {
			uint32_t a = back[(x + 3 * phase) % side], b = front[(x - phase) % side];
			row[x] = (a & b) + ((a ^ b) >> 1 & 0x7f7f7f7f);
		}
	}
	draw_stamp(pattern, pixels);
}

static uint32_t tile_pixel(uint32_t tile, int x, int y)
{
	uint32_t shade = hash(tile, x / ART_PIXEL, y / ART_PIXEL) % 4;
	return OPAQUE | ((hash(tile, 0, 0) & 0x7f7f7f) + shade * 0x181818);
}

/* A map of a few tiles scrolls aslant, and sprites cross it. */
static void fill_game(const struct pattern *pattern, uint32_t *pixels)
{
	static uint32_t tiles[TILE_KINDS][TILE_SIDE][TILE_SIDE];
	for (int i = tiles[0][0][0] ? 0 : TILE_KINDS * TILE_SIDE * TILE_SIDE; i--;)
		tiles[i / TILE_SIDE / TILE_SIDE][i / TILE_SIDE % TILE_SIDE][i % TILE_SIDE] =
			tile_pixel(i / TILE_SIDE / TILE_SIDE, i % TILE_SIDE,
				   i / TILE_SIDE % TILE_SIDE);
	const int width = pattern->width, height = pattern->height, phase = pattern->phase;
	for (int y = 0; y < height; y++) {
		for (int x = 0, run; x < width; x += run) {
			int map_x = x + 3 * phase, map_y = y + phase;
			uint32_t tile = hash(1, map_x / TILE_SIDE, map_y / TILE_SIDE) % TILE_KINDS;
			run = MWS_MIN(TILE_SIDE - map_x % TILE_SIDE, width - x);
			memcpy(pixels + y * width + x,
			       &tiles[tile][map_y % TILE_SIDE][map_x % TILE_SIDE],
			       run * sizeof(*pixels));
		}
	}
	for (uint32_t i = 0; i < SPRITES && MWS_MIN(width, height) > TILE_SIDE; i++) {
		int x = (hash(2, i, 0) % width + (i % 7 + 1) * phase) % (width - TILE_SIDE);
		int y = (hash(3, i, 0) % height + (i % 5 + 2) * phase) % (height - TILE_SIDE);
		for (int row = 0; row < TILE_SIDE; row++)
			memcpy(pixels + (y + row) * width + x, tiles[i % TILE_KINDS][row],
			       sizeof(tiles[0][0]));
	}
	draw_stamp(pattern, pixels);
}

bool pattern_choose(struct pattern *pattern, const char *kind)
{
	static const struct {
		const char *name;
		void (*fill)(const struct pattern *pattern, uint32_t *pixels);
	} kinds[] = {
		{ "flat", fill_flat },   { "text", fill_text },   { "noise", fill_noise },
		{ "alpha", fill_alpha }, { "video", fill_video }, { "stamp", fill_stamp },
		{ "game", fill_game },
	};
	for (size_t i = 0; i < MWS_LENGTH(kinds); i++) {
		if (strcmp(kinds[i].name, kind) == 0) {
			pattern->fill = kinds[i].fill;
			pattern->has_alpha = pattern->fill == fill_alpha;
			return true;
		}
	}
	return false;
}
