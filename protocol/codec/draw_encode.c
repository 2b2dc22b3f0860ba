#include "protocol/codec/draw.h"

#include "protocol/codec/photo.h"
#include "protocol/codec/strips.h"
#include <stdlib.h>
#include <string.h>
#include <zstd.h>

/* A batch ends once it has this much, so that its last piece cannot take it past the limit. */
#define ENOUGH_SIZE (MWS_DRAW_MAX_SIZE / 4)
#define MAX_PIECES 4096
#define MAX_VARINT_SIZE 5
/* Guesses, for ending a batch before its size is known. */
#define COMMAND_COMPRESSION 4
#define PHOTO_BYTES_PER_PIXEL 1

struct mws_draw_encoder {
	struct mws_dictionary *dictionary;
	struct mws_photo_coder *photo;
	ZSTD_CCtx *compressor;
	struct mws_writer commands, out;
	uint8_t command_space[ENOUGH_SIZE + MWS_COLUMNS_MAX_SIZE + 64];
	uint8_t out_space[MWS_DRAW_MAX_SIZE];
};

struct mws_draw_encoder *mws_draw_encoder_create(void)
{
	struct mws_draw_encoder *encoder = malloc(sizeof(*encoder));
	if (!encoder)
		return NULL;
	encoder->dictionary = mws_dictionary_create();
	encoder->photo = mws_photo_coder_create();
	encoder->compressor = ZSTD_createCCtx();
	if (!encoder->dictionary || !encoder->photo || !encoder->compressor) {
		mws_draw_encoder_destroy(encoder);
		return NULL;
	}
	ZSTD_CCtx_setParameter(encoder->compressor, ZSTD_c_compressionLevel, 3);
	ZSTD_CCtx_setParameter(encoder->compressor, ZSTD_c_windowLog, MWS_DRAW_WINDOW_LOG);
	ZSTD_CCtx_setParameter(encoder->compressor, ZSTD_c_hashLog, 16);
	ZSTD_CCtx_setParameter(encoder->compressor, ZSTD_c_chainLog, 15);
	return encoder;
}

void mws_draw_encoder_destroy(struct mws_draw_encoder *encoder)
{
	if (!encoder)
		return;
	mws_dictionary_destroy(encoder->dictionary);
	mws_photo_coder_destroy(encoder->photo);
	ZSTD_freeCCtx(encoder->compressor);
	free(encoder);
}

static void write_command(struct mws_writer *writer, enum mws_draw_command command,
			  struct mws_box box)
{
	mws_write_uint(writer, 1, command);
	mws_write_varint(writer, box.x1);
	mws_write_varint(writer, box.y1);
	mws_write_varint(writer, box.x2 - box.x1);
	mws_write_varint(writer, box.y2 - box.y1);
}

static void write_copies(struct mws_writer *writer, struct mws_shadow *shadow,
			 struct mws_draw_batch *batch)
{
	for (int i = 0; i < shadow->copy_count; i++) {
		const struct mws_copy *copy = &shadow->copies[i];
		write_command(writer, MWS_COMMAND_COPY, copy->box);
		mws_write_varint(writer, copy->box.x1 + copy->dx);
		mws_write_varint(writer, copy->box.y1 + copy->dy);
		batch->pixels += mws_box_area(copy->box);
	}
	shadow->copy_count = 0;
}

static bool is_one_colour(const struct mws_image *image)
{
	size_t size = image->width * sizeof(uint32_t);
	bool same = memcmp(image->pixels, image->pixels + 1, size - sizeof(uint32_t)) == 0;
	for (int y = 1; same && y < image->height; y++)
		same = memcmp(image->pixels, mws_image_at(image, 0, y), size) == 0;
	return same;
}

static void write_piece(struct mws_draw_encoder *encoder, const struct mws_image *image,
			struct mws_piece piece, struct mws_draw_batch *batch)
{
	struct mws_image strip = mws_image_crop(image, piece.box);
	batch->pixels += mws_box_area(piece.box);
	if (piece.photo) {
		write_command(&encoder->commands, MWS_COMMAND_PHOTO, piece.box);
		mws_photo_encode(encoder->photo, &strip, &encoder->out);
		batch->photo_pixels += mws_box_area(piece.box);
	} else if (is_one_colour(&strip)) {
		write_command(&encoder->commands, MWS_COMMAND_FILL, piece.box);
		mws_write_uint(&encoder->commands, 4, strip.pixels[0]);
	} else {
		write_command(&encoder->commands, MWS_COMMAND_COLUMNS, piece.box);
		mws_columns_encode(encoder->dictionary, &strip, &encoder->commands);
	}
}

/* How many more bytes the batch should take. */
static int64_t room_left(const struct mws_draw_encoder *encoder,
			 const struct mws_draw_request *request)
{
	size_t commands = encoder->commands.size, photos = encoder->out.size;
	if (commands + photos >= ENOUGH_SIZE || (request->stop && *request->stop))
		return 0;
	return (int64_t)request->target_size - (int64_t)(photos + commands / COMMAND_COMPRESSION);
}

static void write_pieces(struct mws_draw_encoder *encoder, const struct mws_draw_request *request,
			 struct mws_draw_batch *batch)
{
	struct mws_shadow *shadow = request->shadow;
	/* Going on from the last place gives every row its turn while new damage keeps coming. */
	int top = 0, *y = request->mask == &shadow->unsent ? &shadow->sweep_y : &top;
	int pieces = 0;
	while (!mws_mask_is_empty(request->mask)) {
		struct mws_box strip = mws_strip_find(shadow, request->mask, *y, request->scale);
		*y = strip.y1;
		for (struct mws_piece piece; strip.x1 < strip.x2; pieces++) {
			int64_t room = room_left(encoder, request);
			if (pieces == MAX_PIECES || (pieces && room <= 0))
				return;
			if (mws_strip_take_piece(shadow, request->mask, &strip,
						 room / PHOTO_BYTES_PER_PIXEL, &piece))
				write_piece(encoder, &shadow->image, piece, batch);
		}
		*y = strip.y2;
	}
	*y = 0;
}

static bool compress_commands(struct mws_draw_encoder *encoder)
{
	struct mws_writer *out = &encoder->out;
	ZSTD_inBuffer input = { encoder->commands.data, encoder->commands.size, 0 };
	ZSTD_outBuffer output = { out->data, out->capacity, out->size };
	if (input.size &&
	    ZSTD_compressStream2(encoder->compressor, &output, &input, ZSTD_e_flush) != 0)
		return false;
	out->size = output.pos;
	return true;
}

bool mws_draw_encode(struct mws_draw_encoder *encoder, const struct mws_draw_request *request,
		     struct mws_draw_batch *batch)
{
	*batch = (struct mws_draw_batch){ 0 };
	encoder->commands = (struct mws_writer){ .data = encoder->command_space,
						 .capacity = sizeof(encoder->command_space) };
	/* The photographs' size goes in front of them, once it is known. */
	encoder->out = (struct mws_writer){ .data = encoder->out_space + MAX_VARINT_SIZE,
					    .capacity = MWS_DRAW_MAX_SIZE - MAX_VARINT_SIZE };
	write_copies(&encoder->commands, request->shadow, batch);
	write_pieces(encoder, request, batch);
	batch->photo_size = encoder->out.size;
	if (encoder->commands.failed || encoder->out.failed || !compress_commands(encoder))
		return false;

	uint8_t size_space[MAX_VARINT_SIZE];
	struct mws_writer size = { .data = size_space, .capacity = sizeof(size_space) };
	mws_write_varint(&size, batch->photo_size);
	uint8_t *start = memcpy(encoder->out.data - size.size, size.data, size.size);
	batch->bytes = (struct mws_bytes){ start, size.size + encoder->out.size };
	return true;
}
