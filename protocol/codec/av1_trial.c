#include "protocol/codec/av1_trial.h"

#include <stdlib.h>

#define FRAME_SIZE 4000
#define FRAMES 3
/* A wrong range or matrix is out by more. */
#define TOLERANCE 10

static const uint32_t colours[] = { 0x000000, 0xffffff, 0xe02020, 0x20e020, 0x2020e0 };

/* Its stripes move along with each frame, so that one that comes late is noticed. */
static void paint(const struct mws_image *image, int number)
{
	for (int y = 0; y < image->height; y++)
		for (int x = 0; x < image->width; x++)
			*mws_image_at(image, x, y) = MWS_ALPHA |
				colours[(x * MWS_LENGTH(colours) / image->width + number) %
					MWS_LENGTH(colours)];
}

static bool resembles(const struct mws_image *a, const struct mws_image *b)
{
	for (size_t i = 0; i < MWS_LENGTH(colours); i++) {
		int x = (2 * i + 1) * a->width / (2 * MWS_LENGTH(colours)), y = a->height / 2;
		uint32_t one = *mws_image_at(a, x, y), other = *mws_image_at(b, x, y);
		for (int shift = 0; shift < 24; shift += 8)
			if (abs((int)(one >> shift & 0xff) - (int)(other >> shift & 0xff)) >
			    TOLERANCE)
				return false;
	}
	return true;
}

/* A key frame gets a new decoder, as it would at a terminal that has lost what came before. */
static bool try_frame(struct mws_av1_encoder *encoder, struct mws_av1_decoder **decoder,
		      const struct mws_image images[2], int number, struct mws_error *error)
{
	bool key = number == 0 || number == FRAMES - 1;
	if (key) {
		mws_av1_decoder_destroy(*decoder);
		*decoder = mws_av1_decoder_create(images->width, images->height);
	}
	if (!*decoder)
		return mws_fail(error, "out of memory");
	paint(&images[0], number);
	mws_av1_encoder_set_image(encoder, &images[0]);
	struct mws_av1_frame frame;
	if (!mws_av1_encode(encoder, FRAME_SIZE, key, &frame, error) ||
	    !mws_av1_decode(*decoder, frame.bytes, error))
		return false;
	mws_av1_decoder_paint(*decoder, &images[1]);
	if (key && !frame.key)
		return mws_fail(error, "it gives no key frame on request");
	return resembles(&images[0], &images[1]) || mws_fail(error, "its pictures are wrong");
}

bool mws_av1_trial(struct mws_av1_encoder *encoder, struct mws_error *error)
{
	struct mws_image images[2] = { 0 };
	struct mws_av1_decoder *decoder = NULL;
	bool good = (mws_image_resize(&images[0], MWS_AV1_TRIAL_WIDTH, MWS_AV1_TRIAL_HEIGHT) &&
		     mws_image_resize(&images[1], MWS_AV1_TRIAL_WIDTH, MWS_AV1_TRIAL_HEIGHT)) ||
		mws_fail(error, "out of memory");
	for (int number = 0; good && number < FRAMES; number++)
		good = try_frame(encoder, &decoder, images, number, error);
	mws_av1_decoder_destroy(decoder);
	mws_image_finish(&images[0]);
	mws_image_finish(&images[1]);
	return good;
}
