#include "tests/unit/codec/paint.h"

#include "protocol/util/macros.h"
#include "tests/unit/test.h"
#include <math.h>
#include <stdlib.h>

#define GLYPH_WIDTH 8
#define LINE_HEIGHT 17

struct mws_image image_create(int width, int height)
{
	struct mws_image image = { 0 };
	assert_true(mws_image_resize(&image, width, height));
	return image;
}

struct mws_box random_box(uint64_t *seed, const struct mws_image *image)
{
	if (random_between(seed, 0, 3) == 0)
		return mws_image_box(image);
	int x = random_between(seed, 0, image->width - 1);
	int y = random_between(seed, 0, image->height - 1);
	return (struct mws_box){ x, y, random_between(seed, x + 1, image->width),
				 random_between(seed, y + 1, image->height) };
}

static uint32_t hash(uint32_t a, uint32_t b)
{
	uint64_t seed = (uint64_t)a << 32 | b;
	return random_next(&seed);
}

static uint32_t text_pixel(unsigned x, unsigned y)
{
	unsigned glyph = hash(x / GLYPH_WIDTH, y / LINE_HEIGHT) % 40;
	unsigned column = x % GLYPH_WIDTH, row = y % LINE_HEIGHT;
	uint32_t ink = hash(glyph, row / 2 * GLYPH_WIDTH + column);
	bool blank = glyph >= 32 || column == 0 || row < 3 + glyph % 3 || row > 13 || ink % 2;
	return blank ? 0xff202020 : 0xff606060 + (ink >> 8) % 4 * 0x303030;
}

void paint_text(const struct mws_image *image, int x, int y)
{
	for (int row = 0; row < image->height; row++)
		for (int column = 0; column < image->width; column++)
			*mws_image_at(image, column, row) = text_pixel(x + column, y + row);
}

/* Slopes and grain; every channel stays below 128. */
static uint32_t photo_pixel(int x, int y)
{
	uint32_t grain = hash(x, y) % 5;
	return (abs((x & 127) - 64) + grain) << 16 | (abs(((x + y) & 127) - 64) + grain) << 8 |
		(abs((y & 127) - 64) + grain);
}

void paint_photo(const struct mws_image *image, int x, int y)
{
	for (int row = 0; row < image->height; row++)
		for (int column = 0; column < image->width; column++)
			*mws_image_at(image, column, row) =
				MWS_ALPHA | photo_pixel(x + column, y + row);
}

void paint_film(const struct mws_image *image, int frame)
{
	paint_photo(image, 3 * frame, frame);
	for (int y = 0; y < image->height; y++)
		for (int x = 0; x < image->width; x++)
			*mws_image_at(image, x, y) += photo_pixel(x - 2 * frame, y + 1000);
}

void paint_noise(const struct mws_image *image, uint64_t *seed)
{
	for (int y = 0; y < image->height; y++)
		for (int x = 0; x < image->width; x++)
			*mws_image_at(image, x, y) = random_next(seed);
}

struct mws_box paint_anything(const struct mws_image *image, uint64_t *seed)
{
	struct mws_box box = random_box(seed, image);
	struct mws_image part = mws_image_crop(image, box);
	int x = random_between(seed, -40, 40), y = random_between(seed, -40, 40);
	struct mws_box moved = mws_box_intersect(box, mws_box_shift(box, -x, -y));
	switch (random_between(seed, 0, 6)) {
	case 0:
		mws_image_fill(&part, random_next(seed));
		break;
	case 1:
		paint_noise(&part, seed);
		break;
	case 2:
		paint_photo(&part, x, y);
		break;
	case 3:
	case 4:
		paint_text(&part, 100 + x, 100 + y);
		break;
	default:
		if (!mws_box_is_empty(moved))
			mws_image_move(image, moved, x, y);
	}
	return box;
}

bool images_match(const struct mws_image *expected, uint32_t alpha, const struct mws_image *actual)
{
	if (expected->width != actual->width || expected->height != actual->height)
		return false;
	for (int y = 0; y < actual->height; y++)
		for (int x = 0; x < actual->width; x++)
			if ((*mws_image_at(expected, x, y) | alpha) != *mws_image_at(actual, x, y))
				return false;
	return true;
}

double image_psnr_db(const struct mws_image *a, const struct mws_image *b)
{
	double sum = 1e-6;
	for (int y = 0; y < a->height; y++)
		for (int x = 0; x < a->width; x++)
			for (int shift = 0; shift < 24; shift += 8) {
				int error = (int)(*mws_image_at(a, x, y) >> shift & 0xff) -
					(int)(*mws_image_at(b, x, y) >> shift & 0xff);
				sum += error * error;
			}
	return 10 * log10(255.0 * 255 * 3 * a->width * a->height / sum);
}
