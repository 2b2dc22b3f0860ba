#include "protocol/codec/photo.h"

#include "protocol/codec/kernels.h"
#include "protocol/util/macros.h"
#include <stdlib.h>
#include <string.h>
#define ZSTD_STATIC_LINKING_ONLY /* for ZSTD_c_literalCompressionMode */
#include <zstd.h>

#define LENGTH_SIZE 3
/* The largest difference in a channel that counts as shading, and not as an edge. */
#define SOFT_STEP 12
#define SAMPLED_ROWS 4

struct mws_photo_coder {
	ZSTD_CCtx *compressor;
	ZSTD_DCtx *decompressor;
	uint8_t planes[MWS_PLANE_COUNT * MWS_STRIP_MAX_WIDTH * MWS_STRIP_MAX_HEIGHT];
};

static const uint32_t zero_row[MWS_STRIP_MAX_WIDTH];

struct mws_photo_coder *mws_photo_coder_create(void)
{
	return calloc(1, sizeof(struct mws_photo_coder));
}

void mws_photo_coder_destroy(struct mws_photo_coder *coder)
{
	if (!coder)
		return;
	ZSTD_freeCCtx(coder->compressor);
	ZSTD_freeDCtx(coder->decompressor);
	free(coder);
}

static int distance(uint32_t a, uint32_t b)
{
	int most = 0;
	for (int shift = 0; shift < 24; shift += 8)
		most = MWS_MAX(most, abs((int)(a >> shift & 0xff) - (int)(b >> shift & 0xff)));
	return most;
}

/* In text most pixels equal a neighbour, and the others stand out sharply. */
bool mws_photo_detect(const struct mws_image *image)
{
	int samples = 0, unlike = 0, soft = 0, step = image->height / SAMPLED_ROWS + 1;
	for (int y = (step + 1) / 2; y < image->height; y += step) {
		const uint32_t *row = mws_image_at(image, 0, y), *above = row - image->stride;
		for (int x = 1; x < image->width; x += 3) {
			bool differs = (row[x] != row[x - 1]) & (row[x] != above[x]);
			int contrast = distance(row[x], row[x - 1]) + distance(row[x], above[x]);
			samples++;
			unlike += differs;
			soft += differs & (contrast <= 2 * SOFT_STEP);
		}
	}
	return soft * 4 > samples || unlike * 4 > samples * 3;
}

/* Residuals rarely repeat, so this is little more than Huffman coding. */
static ZSTD_CCtx *create_compressor(void)
{
	ZSTD_CCtx *compressor = ZSTD_createCCtx();
	if (!compressor)
		return NULL;
	ZSTD_CCtx_setParameter(compressor, ZSTD_c_compressionLevel, -1000);
	ZSTD_CCtx_setParameter(compressor, ZSTD_c_minMatch, 7);
	ZSTD_CCtx_setParameter(compressor, ZSTD_c_hashLog, 8);
	ZSTD_CCtx_setParameter(compressor, ZSTD_c_literalCompressionMode, ZSTD_ps_enable);
	return compressor;
}

static void write_plane(ZSTD_CCtx *compressor, const uint8_t *plane, size_t size,
			struct mws_writer *writer)
{
	struct mws_writer header = { .data = mws_write_space(writer, LENGTH_SIZE),
				     .capacity = LENGTH_SIZE };
	if (writer->failed)
		return;
	/* An opaque strip's alpha is all zeros after its first byte. */
	if (size == 1 || (plane[1] == 0 && memcmp(plane + 1, plane + 2, size - 2) == 0)) {
		mws_write_uint(&header, LENGTH_SIZE, 1);
		mws_write_uint(writer, 1, plane[0]);
		return;
	}
	size_t written = ZSTD_compress2(compressor, writer->data + writer->size,
					writer->capacity - writer->size, plane, size);
	writer->failed = ZSTD_isError(written);
	mws_write_uint(&header, LENGTH_SIZE, written);
	mws_write_space(writer, written);
}

static const uint32_t *row_above(const struct mws_image *strip, int y)
{
	return y ? mws_image_at(strip, 0, y - 1) : zero_row;
}

void mws_photo_encode(struct mws_photo_coder *coder, const struct mws_image *strip,
		      struct mws_writer *writer)
{
	if (!coder->compressor && !(coder->compressor = create_compressor())) {
		writer->failed = true;
		return;
	}
	const struct mws_kernels *kernels = mws_kernels();
	size_t size = (size_t)strip->width * strip->height;
	for (int y = 0; y < strip->height; y++)
		kernels->predict(mws_image_at(strip, 0, y), row_above(strip, y), 0, strip->width,
				 coder->planes + y * strip->width, size);
	for (int plane = 0; plane < MWS_PLANE_COUNT; plane++)
		write_plane(coder->compressor, coder->planes + plane * size, size, writer);
}

bool mws_zstd_starts_frame(struct mws_bytes bytes)
{
	return bytes.size >= 4 && memcmp(bytes.data, "\x28\xb5\x2f\xfd", 4) == 0;
}

static bool read_plane(ZSTD_DCtx *decompressor, struct mws_reader *reader, uint8_t *plane,
		       size_t size)
{
	struct mws_bytes bytes = mws_read_string(reader, LENGTH_SIZE);
	if (bytes.size == 1) {
		memset(plane, 0, size);
		plane[0] = bytes.data[0];
		return true;
	}
	return mws_zstd_starts_frame(bytes) &&
		ZSTD_findFrameCompressedSize(bytes.data, bytes.size) == bytes.size &&
		ZSTD_decompressDCtx(decompressor, plane, size, bytes.data, bytes.size) == size;
}

bool mws_photo_decode(struct mws_photo_coder *coder, struct mws_reader *reader,
		      const struct mws_image *strip)
{
	if (!coder->decompressor && !(coder->decompressor = ZSTD_createDCtx()))
		return false;
	size_t size = (size_t)strip->width * strip->height;
	for (int plane = 0; plane < MWS_PLANE_COUNT; plane++)
		if (!read_plane(coder->decompressor, reader, coder->planes + plane * size, size))
			return false;
	const struct mws_kernels *kernels = mws_kernels();
	for (int y = 0; y < strip->height; y++)
		kernels->reconstruct(mws_image_at(strip, 0, y), row_above(strip, y), 0,
				     strip->width, coder->planes + y * strip->width, size);
	return true;
}
