#include "protocol/codec/columns.h"

#include "protocol/codec/kernels.h"
#include "protocol/util/macros.h"
#include <string.h>
#include <sys/mman.h>
#include <xxhash.h>

#define MAX_ENTRIES 65535
#define MAX_PIXELS (1 << 20)
#define SLOT_COUNT (1 << 17)
/* The encoder would rather send a column twice than search for long. */
#define MAX_PROBES 16

/* A token's first byte. The bits above these count the column's repeats. */
enum {
	TOKEN_NEW = 1 << 0,
	TOKEN_SHIFT = 1 << 1,
	TOKEN_REPEAT_SHIFT = 2,
	TOKEN_MANY_REPEATS = 63,
};

struct entry {
	uint32_t offset;
	uint16_t check; /* of the hash, to spare most comparisons */
	uint8_t length;
	uint8_t top; /* the row at which it was first seen */
};

struct mws_dictionary {
	uint32_t entry_count, pixel_count;
	uint16_t slots[SLOT_COUNT]; /* the encoder's: an entry's number plus one */
	struct entry entries[MAX_ENTRIES];
	uint32_t pixels[MAX_PIXELS];
};

struct mws_dictionary *mws_dictionary_create(void)
{
	void *memory = mmap(NULL, sizeof(struct mws_dictionary), PROT_READ | PROT_WRITE,
			    MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	return memory == MAP_FAILED ? NULL : memory;
}

void mws_dictionary_destroy(struct mws_dictionary *dictionary)
{
	if (dictionary)
		munmap(dictionary, sizeof(*dictionary));
}

static bool is_full(const struct mws_dictionary *dictionary, int length)
{
	return dictionary->entry_count == MAX_ENTRIES ||
		dictionary->pixel_count + length > MAX_PIXELS;
}

/* A full dictionary starts again. The caller fills in the pixels. */
static struct entry *add_entry(struct mws_dictionary *dictionary, int length, int top)
{
	if (is_full(dictionary, length))
		dictionary->entry_count = dictionary->pixel_count = 0;
	struct entry *entry = &dictionary->entries[dictionary->entry_count++];
	*entry = (struct entry){ .offset = dictionary->pixel_count, .length = length, .top = top };
	dictionary->pixel_count += length;
	return entry;
}

/* Returns the column's entry, which it makes, and says so in added, if there was none. */
static const struct entry *find_entry(struct mws_dictionary *dictionary, const uint32_t *column,
				      int length, int top, bool *added)
{
	size_t size = length * sizeof(*column);
	uint64_t hash = XXH3_64bits(column, size);
	uint16_t check = hash >> 48, *slot = NULL;
	for (int probe = 0; probe < MAX_PROBES; probe++) {
		slot = &dictionary->slots[(hash + probe) % SLOT_COUNT];
		if (!*slot)
			break;
		const struct entry *entry = &dictionary->entries[*slot - 1];
		if (entry->check == check && entry->length == length &&
		    memcmp(dictionary->pixels + entry->offset, column, size) == 0)
			return entry;
	}
	if (is_full(dictionary, length)) {
		memset(dictionary->slots, 0, sizeof(dictionary->slots));
		slot = &dictionary->slots[hash % SLOT_COUNT];
	}
	struct entry *entry = add_entry(dictionary, length, top);
	entry->check = check;
	memcpy(dictionary->pixels + entry->offset, column, size);
	*slot = dictionary->entry_count;
	*added = true;
	return entry;
}

/* Less green, so that greys differ in one byte only. */
static void write_pixels(struct mws_writer *writer, const uint32_t *pixels, int count)
{
	uint8_t *out = mws_write_space(writer, 4 * count);
	for (int i = 0; out && i < count; i++) {
		uint8_t green = pixels[i] >> 8;
		*out++ = green;
		*out++ = (pixels[i] >> 16) - green;
		*out++ = pixels[i] - green;
		*out++ = pixels[i] >> 24;
	}
}

static void read_pixels(struct mws_bytes bytes, uint32_t *pixels)
{
	for (size_t i = 0; i < bytes.size; i += 4) {
		const uint8_t *in = bytes.data + i;
		uint32_t red = (in[0] + in[1]) & 0xff, blue = (in[0] + in[2]) & 0xff;
		*pixels++ = (uint32_t)in[3] << 24 | red << 16 | in[0] << 8 | blue;
	}
}

/* shift is how far below its first place the last column lay: along a line, it rarely changes. */
static void encode_column(struct mws_dictionary *dictionary, const struct mws_image *strip, int x,
			  struct mws_column_runs runs, int repeats, int *shift,
			  struct mws_writer *writer)
{
	bool flat = runs.top == strip->height, added = false;
	int top = flat ? 0 : runs.top - 1;
	int length = flat ? 1 : strip->height - runs.bottom + 1 - top;
	uint32_t column[MWS_STRIP_MAX_HEIGHT];
	for (int i = 0; i < length; i++)
		column[i] = *mws_image_at(strip, x, top + i);
	const struct entry *entry = find_entry(dictionary, column, length, top, &added);
	int step = flat || added ? 0 : top - entry->top - *shift;
	*shift += step;

	mws_write_uint(writer, 1,
		       (added ? TOKEN_NEW : 0) | (step ? TOKEN_SHIFT : 0) |
			       MWS_MIN(repeats, TOKEN_MANY_REPEATS) << TOKEN_REPEAT_SHIFT);
	if (repeats >= TOKEN_MANY_REPEATS)
		mws_write_varint(writer, repeats - TOKEN_MANY_REPEATS);
	if (step)
		mws_write_uint(writer, 1, (uint8_t)step);
	mws_write_uint(writer, 2, added ? length << 8 | top : entry - dictionary->entries);
	if (added)
		write_pixels(writer, column, length);
}

void mws_columns_encode(struct mws_dictionary *dictionary, const struct mws_image *strip,
			struct mws_writer *writer)
{
	struct mws_column_runs runs[MWS_STRIP_MAX_WIDTH];
	mws_kernels()->measure_columns(strip, 0, runs);
	int shift = 0;
	for (int x = 0, end; x < strip->width; x = end) {
		for (end = x + 1; end < strip->width && runs[end].repeats;)
			end++;
		encode_column(dictionary, strip, x, runs[x], end - x - 1, &shift, writer);
	}
}

static const struct entry *read_entry(struct mws_dictionary *dictionary, struct mws_reader *reader,
				      bool added)
{
	uint32_t number = mws_read_uint(reader, 2);
	if (!added)
		return number < dictionary->entry_count ? &dictionary->entries[number] : NULL;
	int length = number >> 8, top = number & 0xff;
	struct mws_bytes bytes = mws_read_bytes(reader, 4 * length);
	if (reader->failed || length == 0 || top + length > MWS_STRIP_MAX_HEIGHT)
		return NULL;
	const struct entry *entry = add_entry(dictionary, length, top);
	read_pixels(bytes, dictionary->pixels + entry->offset);
	return entry;
}

/* The column's first and last pixels run on to the strip's edges. */
static void paint_column(const struct mws_image *strip, int x, int count, const uint32_t *column,
			 int length, int top)
{
	uint32_t *out = strip->pixels + x;
	size_t stride = strip->stride;
	for (int y = 0, height = strip->height; y < height; y++) {
		uint32_t colour = column[MWS_CLAMP(y - top, 0, length - 1)];
		out[y * stride] = colour;
		for (int i = 1; i < count; i++)
			out[y * stride + i] = colour;
	}
}

bool mws_columns_decode(struct mws_dictionary *dictionary, struct mws_reader *reader,
			const struct mws_image *strip)
{
	int shift = 0;
	for (int x = 0; x < strip->width;) {
		unsigned token = mws_read_uint(reader, 1);
		int64_t count = 1 + (token >> TOKEN_REPEAT_SHIFT);
		if (count > TOKEN_MANY_REPEATS)
			count += mws_read_varint(reader);
		if (token & TOKEN_SHIFT)
			shift += (int8_t)mws_read_uint(reader, 1);
		const struct entry *entry = read_entry(dictionary, reader, token & TOKEN_NEW);
		if (reader->failed || !entry || count > strip->width - x)
			return false;
		paint_column(strip, x, count, dictionary->pixels + entry->offset, entry->length,
			     entry->top + (token & TOKEN_NEW ? 0 : shift));
		x += count;
	}
	return true;
}
