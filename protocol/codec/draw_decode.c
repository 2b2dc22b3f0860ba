#include "protocol/codec/draw.h"

#include "protocol/codec/photo.h"
#include <stdlib.h>
#include <zstd.h>

/* How many times over a batch may paint its window: this bounds the work that it can ask for. */
#define MAX_OVERDRAW 16
/* Beyond this many boxes, damage is kept as its bounds. */
#define MAX_DAMAGE_BOXES 64

struct mws_draw_decoder {
	struct mws_dictionary *dictionary;
	struct mws_photo_coder *photo;
	ZSTD_DCtx *decompressor;
	bool started;
	/* A byte more than the limit, to tell a full buffer from an overrun. */
	uint8_t command_space[MWS_DRAW_MAX_SIZE + 1];
};

struct mws_draw_decoder *mws_draw_decoder_create(void)
{
	struct mws_draw_decoder *decoder = malloc(sizeof(*decoder));
	if (!decoder)
		return NULL;
	decoder->dictionary = mws_dictionary_create();
	decoder->photo = mws_photo_coder_create();
	decoder->decompressor = ZSTD_createDCtx();
	decoder->started = false;
	if (!decoder->dictionary || !decoder->photo || !decoder->decompressor) {
		mws_draw_decoder_destroy(decoder);
		return NULL;
	}
	ZSTD_DCtx_setParameter(decoder->decompressor, ZSTD_d_windowLogMax, MWS_DRAW_WINDOW_LOG);
	return decoder;
}

void mws_draw_decoder_destroy(struct mws_draw_decoder *decoder)
{
	if (!decoder)
		return;
	mws_dictionary_destroy(decoder->dictionary);
	mws_photo_coder_destroy(decoder->photo);
	ZSTD_freeDCtx(decoder->decompressor);
	free(decoder);
}

static bool decompress_commands(struct mws_draw_decoder *decoder, struct mws_bytes bytes,
				struct mws_reader *commands, struct mws_error *error)
{
	if (bytes.size && !decoder->started && !mws_zstd_starts_frame(bytes))
		return mws_fail(error, "its commands are not a zstd frame");
	decoder->started |= bytes.size > 0;
	ZSTD_inBuffer input = { bytes.data, bytes.size, 0 };
	ZSTD_outBuffer output = { decoder->command_space, sizeof(decoder->command_space), 0 };
	while (input.pos < input.size) {
		size_t result = ZSTD_decompressStream(decoder->decompressor, &output, &input);
		if (ZSTD_isError(result))
			return mws_fail(error, "zstd: %s", ZSTD_getErrorName(result));
		if (result == 0)
			return mws_fail(error, "it ends the stream's zstd frame");
		if (output.pos > MWS_DRAW_MAX_SIZE)
			return mws_fail(error, "its commands exceed %d bytes", MWS_DRAW_MAX_SIZE);
	}
	*commands = (struct mws_reader){ .rest = { decoder->command_space, output.pos } };
	return true;
}

/* Fails the reader unless start and size lie within limit. */
static int check_span(struct mws_reader *reader, uint32_t start, uint32_t size, uint32_t limit)
{
	reader->failed |= size == 0 || start > limit || size > limit - start;
	return reader->failed ? 0 : start;
}

static struct mws_box read_box(struct mws_reader *reader, const struct mws_image *canvas)
{
	uint32_t x = mws_read_varint(reader), y = mws_read_varint(reader);
	uint32_t width = mws_read_varint(reader), height = mws_read_varint(reader);
	check_span(reader, x, width, canvas->width);
	check_span(reader, y, height, canvas->height);
	return reader->failed ? (struct mws_box){ 0 }
			      : (struct mws_box){ x, y, x + width, y + height };
}

static bool run_copy(struct mws_reader *reader, const struct mws_image *canvas, struct mws_box box)
{
	int x = check_span(reader, mws_read_varint(reader), box.x2 - box.x1, canvas->width);
	int y = check_span(reader, mws_read_varint(reader), box.y2 - box.y1, canvas->height);
	if (!reader->failed)
		mws_image_move(canvas, box, x - box.x1, y - box.y1);
	return !reader->failed;
}

static bool run_command(struct mws_draw_decoder *decoder, unsigned command,
			struct mws_reader *commands, struct mws_reader *photos,
			const struct mws_image *canvas, struct mws_box box)
{
	struct mws_image target = mws_image_crop(canvas, box);
	bool is_strip =
		target.width <= MWS_STRIP_MAX_WIDTH && target.height <= MWS_STRIP_MAX_HEIGHT;
	switch (command) {
	case MWS_COMMAND_FILL:
		mws_image_fill(&target, mws_read_uint(commands, 4));
		return !commands->failed;
	case MWS_COMMAND_COPY:
		return run_copy(commands, canvas, box);
	case MWS_COMMAND_COLUMNS:
		return is_strip && mws_columns_decode(decoder->dictionary, commands, &target);
	case MWS_COMMAND_PHOTO:
		return is_strip && mws_photo_decode(decoder->photo, photos, &target);
	default:
		return false;
	}
}

static void add_damage(pixman_region32_t *damage, struct mws_box box)
{
	pixman_region32_union_rect(damage, damage, box.x1, box.y1, box.x2 - box.x1,
				   box.y2 - box.y1);
	if (pixman_region32_n_rects(damage) > MAX_DAMAGE_BOXES) {
		pixman_box32_t extents = *pixman_region32_extents(damage);
		pixman_region32_reset(damage, &extents);
	}
}

bool mws_draw_decode(struct mws_draw_decoder *decoder, struct mws_bytes batch,
		     const struct mws_image *canvas, pixman_region32_t *damage,
		     struct mws_error *error)
{
	struct mws_reader reader = { .rest = batch }, commands = { 0 };
	struct mws_reader photos = { .rest = mws_read_bytes(&reader, mws_read_varint(&reader)) };
	if (reader.failed)
		return mws_fail(error, "it is cut short");
	if (!decompress_commands(decoder, reader.rest, &commands, error))
		return false;

	int64_t allowance = MAX_OVERDRAW * mws_box_area(mws_image_box(canvas));
	while (commands.rest.size) {
		unsigned command = mws_read_uint(&commands, 1);
		struct mws_box box = read_box(&commands, canvas);
		if (commands.failed)
			return mws_fail(error, "a rectangle is empty or outside the window");
		if ((allowance -= mws_box_area(box)) < 0)
			return mws_fail(error, "it paints the window over %d times", MAX_OVERDRAW);
		if (!run_command(decoder, command, &commands, &photos, canvas, box))
			return mws_fail(error, "a command of kind %u is malformed", command);
		add_damage(damage, box);
	}
	return photos.rest.size == 0 || mws_fail(error, "no command uses its last photograph");
}
