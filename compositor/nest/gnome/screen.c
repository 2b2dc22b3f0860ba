#include "compositor/nest/gnome/screen.h"

#include "compositor/session/hook.h"
#include <pipewire/pipewire.h>
#include <spa/param/video/format-utils.h>

enum {
	CURSOR_SIDE = 384, /* as Mutter has it */
};

struct screen {
	struct pw_loop *loop;
	struct wl_event_source *source;
	struct pw_stream *stream;
	uint32_t node_id;
	struct spa_rectangle wanted, size;
	struct pw_buffer *newest; /* kept from Mutter until there is a newer */
	const struct screen_listener *listener;
	void *data;
};

static void handle_param(void *data, uint32_t id, const struct spa_pod *param)
{
	struct screen *screen = data;
	struct spa_video_info_raw format = { 0 };
	if (id != SPA_PARAM_Format || !param || spa_format_video_raw_parse(param, &format) < 0)
		return;
	screen->size = format.size;
	int cursor_size = sizeof(struct spa_meta_cursor) + sizeof(struct spa_meta_bitmap) +
		CURSOR_SIDE * CURSOR_SIDE * 4;
	uint8_t space[1024];
	struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(space, sizeof(space));
	const struct spa_pod *params[2];
	params[0] = spa_pod_builder_add_object(
		&builder, SPA_TYPE_OBJECT_ParamBuffers, SPA_PARAM_Buffers,
		SPA_PARAM_BUFFERS_buffers, SPA_POD_CHOICE_RANGE_Int(4, 3, 6),
		SPA_PARAM_BUFFERS_dataType, SPA_POD_CHOICE_FLAGS_Int(1 << SPA_DATA_MemFd));
	params[1] = spa_pod_builder_add_object(&builder, SPA_TYPE_OBJECT_ParamMeta, SPA_PARAM_Meta,
					       SPA_PARAM_META_type, SPA_POD_Id(SPA_META_Cursor),
					       SPA_PARAM_META_size, SPA_POD_Int(cursor_size));
	pw_stream_update_params(screen->stream, params, MWS_LENGTH(params));
}

static void take_cursor(const struct screen *screen, const struct spa_buffer *buffer)
{
	const struct spa_meta_cursor *cursor =
		spa_buffer_find_meta_data(buffer, SPA_META_Cursor, sizeof(*cursor));
	if (!cursor || !cursor->id || !cursor->bitmap_offset)
		return;
	const struct spa_meta_bitmap *bitmap =
		SPA_PTROFF(cursor, cursor->bitmap_offset, const struct spa_meta_bitmap);
	screen->listener->cursor(
		screen->data,
		&(struct cursor_image){ SPA_PTROFF(bitmap, bitmap->offset, const uint8_t),
					MWS_MIN(bitmap->size.width, CURSOR_SIDE),
					MWS_MIN(bitmap->size.height, CURSOR_SIDE), bitmap->stride,
					cursor->hotspot.x, cursor->hotspot.y });
}

static void take_picture(struct screen *screen, struct pw_buffer *buffer)
{
	if (screen->newest)
		pw_stream_queue_buffer(screen->stream, screen->newest);
	screen->newest = buffer;
	screen->listener->damaged(screen->data);
}

static void handle_process(void *data)
{
	struct screen *screen = data;
	for (struct pw_buffer *buffer; (buffer = pw_stream_dequeue_buffer(screen->stream));) {
		const struct spa_data *plane = buffer->buffer->datas;
		take_cursor(screen, buffer->buffer);
		/* One that only moves the cursor has no picture. */
		if (plane->data && plane->chunk->size &&
		    plane->chunk->stride >= (int)screen->size.width * 4 &&
		    (size_t)plane->chunk->stride * screen->size.height <= plane->maxsize)
			take_picture(screen, buffer);
		else
			pw_stream_queue_buffer(screen->stream, buffer);
	}
}

static void handle_remove_buffer(void *data, struct pw_buffer *buffer)
{
	struct screen *screen = data;
	if (screen->newest == buffer)
		screen->newest = NULL;
}

static void handle_state(void *data, enum pw_stream_state old, enum pw_stream_state state,
			 const char *error)
{
	if (state == PW_STREAM_STATE_ERROR)
		mws_log(MWS_LOG_ERROR, "cannot read GNOME Shell's screen: %s", error);
}

void screen_draw(const struct screen *screen, cairo_t *cr)
{
	if (!screen->newest)
		return;
	const struct spa_data *plane = screen->newest->buffer->datas;
	cairo_surface_t *image = cairo_image_surface_create_for_data(
		plane->data, CAIRO_FORMAT_RGB24, screen->size.width, screen->size.height,
		plane->chunk->stride);
	cairo_set_source_surface(cr, image, 0, 0);
	cairo_paint(cr);
	cairo_surface_destroy(image);
}

void screen_resize(struct screen *screen, int width, int height)
{
	bool is_first = !screen->wanted.width;
	if ((int)screen->wanted.width == width && (int)screen->wanted.height == height)
		return;
	screen->wanted = SPA_RECTANGLE(width, height);
	uint8_t space[512];
	struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(space, sizeof(space));
	const struct spa_pod *format = spa_format_video_raw_build(
		&builder, SPA_PARAM_EnumFormat,
		&(struct spa_video_info_raw){ .format = SPA_VIDEO_FORMAT_BGRx,
					      .size = screen->wanted,
					      .framerate = { 0, 1 },
					      .max_framerate = { 60, 1 } });
	if (is_first)
		pw_stream_connect(screen->stream, PW_DIRECTION_INPUT, screen->node_id,
				  PW_STREAM_FLAG_AUTOCONNECT | PW_STREAM_FLAG_MAP_BUFFERS, &format,
				  1);
	else
		pw_stream_update_params(screen->stream, &format, 1);
}

static int handle_loop(int fd, uint32_t mask, void *data)
{
	struct screen *screen = data;
	pw_loop_iterate(screen->loop, 0);
	return 0;
}

struct screen *screen_create(struct wl_event_loop *loop, uint32_t node_id,
			     const struct screen_listener *listener, void *data,
			     struct mws_error *error)
{
	static const struct pw_stream_events events = { PW_VERSION_STREAM_EVENTS,
							.state_changed = handle_state,
							.param_changed = handle_param,
							.remove_buffer = handle_remove_buffer,
							.process = handle_process };
	mws_fail(error, "cannot connect to PipeWire");
	struct screen *screen = malloc(sizeof(*screen));
	if (!screen)
		return NULL;
	pw_init(NULL, NULL);
	*screen = (struct screen){
		.loop = pw_loop_new(NULL), .node_id = node_id, .listener = listener, .data = data
	};
	if (screen->loop) {
		pw_loop_enter(screen->loop);
		screen->source = wl_event_loop_add_fd(loop, pw_loop_get_fd(screen->loop),
						      WL_EVENT_READABLE, handle_loop, screen);
		screen->stream = pw_stream_new_simple(
			screen->loop, "mws-nest",
			pw_properties_new(PW_KEY_MEDIA_TYPE, "Video", PW_KEY_MEDIA_CATEGORY,
					  "Capture", PW_KEY_MEDIA_ROLE, "Screen", NULL),
			&events, screen);
	}
	if (screen->source && screen->stream)
		return screen;
	screen_destroy(screen);
	return NULL;
}

void screen_destroy(struct screen *screen)
{
	if (!screen)
		return;
	source_clear(&screen->source);
	if (screen->stream)
		pw_stream_destroy(screen->stream);
	if (screen->loop) {
		pw_loop_leave(screen->loop);
		pw_loop_destroy(screen->loop);
	}
	free(screen);
}
