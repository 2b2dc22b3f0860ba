/* Seeded things to paint, and checks on what was painted. */
#pragma once

#include "protocol/codec/image.h"

struct mws_image image_create(int width, int height);
struct mws_box random_box(uint64_t *seed, const struct mws_image *image);

/* Each shows the part of an endless picture whose top left corner is at x, y. */
void paint_text(const struct mws_image *image, int x, int y);
void paint_photo(const struct mws_image *image, int x, int y);
/* Two layers that cross, so that no frame is a copy of the last. */
void paint_film(const struct mws_image *image, int frame);
void paint_noise(const struct mws_image *image, uint64_t *seed);
/* One of the above, a fill or a scroll, in a random box, which it returns. */
struct mws_box paint_anything(const struct mws_image *image, uint64_t *seed);

/* Whether (expected | alpha) is actual. */
bool images_match(const struct mws_image *expected, uint32_t alpha, const struct mws_image *actual);
double image_psnr_db(const struct mws_image *a, const struct mws_image *b);
