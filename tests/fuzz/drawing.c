/* What a terminal makes of a host's windows, drawing commands and video. */
#include "client/lib/windows.h"
#include "protocol/codec/av1.h"
#include "protocol/codec/draw.h"
#include "tests/fuzz/fuzz.h"
#include "tests/unit/codec/paint.h"
#include <poll.h>
#include <stdlib.h>
#include <zstd.h>

/* The bits of a control byte. */
enum {
	/* The batch's commands are not compressed, so that mutations reach their parser. */
	PLAIN = 1 << 0,
	FIRST = 1 << 1, /* of the plain batches on its stream */
	LINGER = 1 << 2, /* for the video decoder's thread */
	RESUME = 1 << 3,
};

enum {
	WINDOW = 1,
	WIDTH = 72,
	HEIGHT = 20,
	/* Larger pictures take the same paths, slowly. */
	MAX_PIXELS = 1 << 16,
	STREAM = MWS_STREAM_WINDOW_FIRST,
};

static struct mws_windows *windows;

static void handle_described(void *data, struct mws_window *window)
{
	int depth = 0;
	for (; window; window = window->parent)
		fuzz_check(++depth <= MWS_MAX_WINDOWS);
}

static void handle_updated(void *data, struct mws_window *window, const pixman_region32_t *damage)
{
	const struct mws_picture *picture =
		mws_pictures_find(mws_windows_get_pictures(windows), window->id);
	fuzz_check(picture);
	const struct mws_msg_draw_shape *shape = mws_picture_get_shape(picture);
	const pixman_box32_t *box = pixman_region32_extents(damage);
	fuzz_check(!pixman_region32_not_empty(damage) ||
		   (box->x1 >= 0 && box->y1 >= 0 && box->x2 <= shape->width &&
		    box->y2 <= shape->height));
	struct mws_image target = image_create(shape->width, shape->height);
	mws_picture_read(picture, &target, damage);
	mws_image_finish(&target);
}

static void handle_request(void *data, struct mws_window *window,
			   const struct mws_msg_window_request *request)
{
	fuzz_check(window->kind == MWS_WINDOW_TOPLEVEL);
}

static void handle_cursor(void *data, struct mws_window *window, const struct mws_msg_cursor *look)
{
	fuzz_check(!window || window->kind == MWS_WINDOW_CURSOR);
}

/* Puts the commands in one of zstd's raw blocks (RFC 8878). */
static struct mws_bytes wrap_commands(struct mws_bytes batch, bool first)
{
	static const uint8_t frame_header[] = { 0x28, 0xb5, 0x2f, 0xfd, 0, 0x50 };
	static uint8_t space[2 * MWS_MAX_MESSAGE_SIZE];
	struct mws_writer wrapped = { .data = space, .capacity = sizeof(space) };
	struct mws_reader reader = { .rest = batch };
	mws_read_bytes(&reader, mws_read_varint(&reader));
	mws_write_bytes(&wrapped, (struct mws_bytes){ batch.data, batch.size - reader.rest.size });
	if (first)
		mws_write_bytes(&wrapped, FUZZ_BYTES(frame_header));
	for (int shift = 0; shift < 24; shift += 8)
		mws_write_uint(&wrapped, 1, reader.rest.size << 3 >> shift & 0xff);
	mws_write_bytes(&wrapped, reader.rest);
	return mws_written(&wrapped);
}

static bool is_slow(const struct mws_msg *msg)
{
	int64_t pixels = (int64_t)msg->draw_shape.width * msg->draw_shape.height;
	return msg->type == MWS_DRAW_SHAPE && pixels > MAX_PIXELS &&
		pixels <= MWS_MAX_WINDOW_PIXELS;
}

static bool take(struct mws_frame frame, uint8_t control, struct mws_fault *fault)
{
	struct mws_msg msg;
	if (!mws_msg_receive(frame, MWS_FROM_SERVER, MWS_PHASE_ACTIVE, &msg, fault))
		return false;
	if (control & RESUME)
		fuzz_check(mws_windows_restart(windows, control & FIRST));
	if (msg.type == MWS_DRAW && control & PLAIN)
		msg.draw.data = wrap_commands(msg.draw.data, control & FIRST);
	if (!is_slow(&msg) && !mws_windows_handle(windows, &msg, fault))
		return false;
	struct mws_pictures *pictures = mws_windows_get_pictures(windows);
	struct pollfd decoded = { .fd = mws_pictures_get_fd(pictures), .events = POLLIN };
	if (poll(&decoded, 1, msg.type == MWS_AV1_FRAME && control & LINGER ? 2 : 0) > 0)
		mws_pictures_dispatch(pictures);
	return true;
}

bool fuzz_run(struct mws_bytes input)
{
	static const struct mws_windows_listener listener = {
		.send = fuzz_send,
		.described = handle_described,
		.updated = handle_updated,
		.request = handle_request,
		.cursor = handle_cursor,
		.destroyed = handle_described,
	};
	windows = mws_windows_create(&listener, NULL);
	struct fuzz_parts parts = { .rest = input };
	struct mws_fault fault = { 0 };
	bool sound = true;
	for (struct mws_frame frame; fuzz_next_frame(&parts, &frame);)
		if (!fault.fatal && !take(frame, parts.control, &fault))
			sound = fuzz_report(&fault);
	mws_windows_destroy(windows);
	return sound;
}

static void add_window(void)
{
	FUZZ_ADD(0, WINDOW_CREATED, .window_created = { .window_id = WINDOW, .stream = STREAM });
	FUZZ_ADD(0, CONFIGURE_WINDOW, .configure_window = { WINDOW, .title = mws_text("Kate") });
	FUZZ_ADD(0, DRAW_SHAPE,
		 .draw_shape = { WINDOW, WIDTH, HEIGHT, WIDTH, HEIGHT, .geometry_width = WIDTH,
				 .geometry_height = HEIGHT });
}

static void add_plain_batch(ZSTD_DCtx *decompressor, struct mws_bytes batch, bool first)
{
	struct mws_writer plain = FUZZ_WRITER;
	struct mws_reader reader = { .rest = batch };
	mws_read_bytes(&reader, mws_read_varint(&reader));
	mws_write_bytes(&plain, (struct mws_bytes){ batch.data, batch.size - reader.rest.size });
	ZSTD_inBuffer in = { reader.rest.data, reader.rest.size, 0 };
	ZSTD_outBuffer out = { plain.data, plain.capacity, plain.size };
	fuzz_check(!ZSTD_isError(ZSTD_decompressStream(decompressor, &out, &in)));
	FUZZ_ADD(first ? PLAIN | FIRST : PLAIN, DRAW,
		 .draw = { WINDOW, MWS_DRAW_LAST, { plain.data, out.pos } });
}

/* Three updates, of which the later ones begin with a copy. */
static void sow_drawing(void (*paint)(const struct mws_image *image, int x, int y), bool plain)
{
	struct mws_draw_encoder *encoder = mws_draw_encoder_create();
	ZSTD_DCtx *decompressor = ZSTD_createDCtx();
	struct mws_shadow shadow = { 0 };
	fuzz_check(mws_shadow_resize(&shadow, WIDTH, HEIGHT));
	add_window();
	for (int i = 0; i < 3; i++) {
		struct mws_box box = { 0, 4 * i, WIDTH >> i, 4 * i + 8 };
		struct mws_image part = mws_image_crop(&shadow.image, box);
		paint(&part, 0, 0);
		mws_mask_add_box(&shadow.unsent, box);
		shadow.copies[0] = (struct mws_copy){ { 0, 0, 16, 8 }, 8, 4 };
		shadow.copy_count = i > 0;
		struct mws_draw_request request = { &shadow, &shadow.unsent, 1, 8192, NULL };
		struct mws_draw_batch batch;
		fuzz_check(mws_draw_encode(encoder, &request, &batch));
		if (plain)
			add_plain_batch(decompressor, batch.bytes, i == 0);
		else
			FUZZ_ADD(0, DRAW, .draw = { WINDOW, MWS_DRAW_LAST, batch.bytes });
	}
	FUZZ_ADD(0, DRAW_MARK, .draw_mark = { 1 });
	FUZZ_ADD(0, DRAW_END, .draw_end = { WINDOW });
	fuzz_end_seed();
	mws_shadow_finish(&shadow);
	ZSTD_freeDCtx(decompressor);
	mws_draw_encoder_destroy(encoder);
}

static void sow_video(void)
{
	struct mws_error error;
	fuzz_check(mws_av1_load(&error));
	struct mws_image image = image_create(16, 16);
	struct mws_av1_encoder *encoder = mws_av1_encoder_create(image.width, image.height);
	add_window();
	FUZZ_ADD(0, DRAW, .draw = { WINDOW, MWS_DRAW_LAST, FUZZ_BYTES("") });
	FUZZ_ADD(0, VIDEO_OPEN, .video_open = { WINDOW, 1, 8, 2, image.width, image.height });
	for (uint32_t number = 1; number <= 3; number++) {
		struct mws_av1_frame frame;
		paint_film(&image, number);
		mws_av1_encoder_set_image(encoder, &image);
		fuzz_check(mws_av1_encode(encoder, 100, number == 1, &frame, &error));
		FUZZ_ADD(LINGER, AV1_FRAME,
			 .av1_frame = { 1, number, frame.bytes.size, 0, frame.key, frame.bytes });
	}
	FUZZ_ADD(0, VIDEO_CLOSE, .video_close = { 1 });
	fuzz_end_seed();
	mws_av1_encoder_destroy(encoder);
	mws_image_finish(&image);
}

static void sow_tree(void)
{
	add_window();
	FUZZ_ADD(0, WINDOW_ICON, .window_icon = { WINDOW, 1, mws_text("argb") });
	FUZZ_ADD(0, WINDOW_CREATED,
		 .window_created = { 2, MWS_WINDOW_POPUP, WINDOW, STREAM, 0, 0 });
	FUZZ_ADD(0, POPUP_PLACE, .popup_place = { 2, .width = 8, .height = 8 });
	FUZZ_ADD(0, WINDOW_CREATED,
		 .window_created = { 3, MWS_WINDOW_CURSOR, .stream = STREAM + 1 });
	FUZZ_ADD(0, CURSOR, .cursor = { .window_id = 3 });
	FUZZ_ADD(0, WINDOW_CREATED, .window_created = { .window_id = 4, .stream = STREAM + 2 });
	FUZZ_ADD(0, CONFIGURE_WINDOW, .configure_window = { 4, .parent_id = WINDOW });
	FUZZ_ADD(0, WINDOW_REQUEST, .window_request = { .window_id = 4 });
	FUZZ_ADD(RESUME | FIRST, WINDOW_CREATED,
		 .window_created = { .window_id = WINDOW, .stream = STREAM });
	FUZZ_ADD(0, WINDOW_DESTROYED, .window_destroyed = { WINDOW });
	fuzz_end_seed();
}

void fuzz_sow(void)
{
	for (int plain = false; plain <= true; plain++) {
		sow_drawing(paint_text, plain);
		sow_drawing(paint_photo, plain);
	}
	sow_video();
	sow_tree();
}
