#include "protocol/codec/av1.h"

#include <dav1d/dav1d.h>
#include <libyuv/convert_argb.h>
#include <stdlib.h>
#include <string.h>

/* Up to this size, one thread keeps up, and more would only take turns from others. */
#define PIXELS_PER_THREAD (1280 * 1024)
#define MAX_THREADS 8

struct mws_av1_decoder {
	int width, height;
	Dav1dContext *context;
	Dav1dPicture picture;
};

struct mws_av1_decoder *mws_av1_decoder_create(int width, int height)
{
	struct mws_av1_decoder *decoder = calloc(1, sizeof(*decoder));
	if (decoder) {
		decoder->width = width;
		decoder->height = height;
	}
	return decoder;
}

void mws_av1_decoder_destroy(struct mws_av1_decoder *decoder)
{
	if (!decoder)
		return;
	dav1d_picture_unref(&decoder->picture);
	if (decoder->context)
		dav1d_close(&decoder->context);
	free(decoder);
}

static int open_context(struct mws_av1_decoder *decoder)
{
	Dav1dSettings settings;
	dav1d_default_settings(&settings);
	settings.frame_size_limit =
		mws_av1_padded_width(decoder->width) * mws_av1_padded_height(decoder->height);
	settings.n_threads =
		MWS_MIN(1 + settings.frame_size_limit / PIXELS_PER_THREAD, MAX_THREADS);
	settings.max_frame_delay = 1;
	settings.logger.callback = NULL;
	return dav1d_open(&decoder->context, &settings);
}

static int decode(struct mws_av1_decoder *decoder, struct mws_bytes bytes)
{
	int result = decoder->context ? 0 : open_context(decoder);
	if (result < 0)
		return result;
	Dav1dData data = { 0 };
	uint8_t *space = bytes.size ? dav1d_data_create(&data, bytes.size) : NULL;
	if (!space)
		return DAV1D_ERR(ENOMEM);
	memcpy(space, bytes.data, bytes.size);
	result = dav1d_send_data(decoder->context, &data);
	dav1d_data_unref(&data);
	if (result == 0)
		result = dav1d_get_picture(decoder->context, &decoder->picture);
	if (result < 0)
		dav1d_flush(decoder->context);
	return result;
}

bool mws_av1_decode(struct mws_av1_decoder *decoder, struct mws_bytes bytes,
		    struct mws_error *error)
{
	dav1d_picture_unref(&decoder->picture);
	int result = decode(decoder, bytes);
	if (result < 0)
		return mws_fail(error, "dav1d: %s", strerror(-result));
	const Dav1dPictureParameters *format = &decoder->picture.p;
	bool exact = format->w == decoder->width && format->h == decoder->height;
	bool padded = format->w == mws_av1_padded_width(decoder->width) &&
		format->h == mws_av1_padded_height(decoder->height);
	if (!(exact || padded) || format->bpc != 8 || format->layout != DAV1D_PIXEL_LAYOUT_I420)
		return mws_fail(error, "the frame is not %dx%d in 8-bit 4:2:0", decoder->width,
				decoder->height);
	return true;
}

void mws_av1_decoder_paint(const struct mws_av1_decoder *decoder, const struct mws_image *target)
{
	const Dav1dPicture *picture = &decoder->picture;
	J420ToARGB(picture->data[0], picture->stride[0], picture->data[1], picture->stride[1],
		   picture->data[2], picture->stride[1], (uint8_t *)target->pixels,
		   target->stride * sizeof(uint32_t), decoder->width, decoder->height);
}
