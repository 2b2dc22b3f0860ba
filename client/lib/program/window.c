#include "client/lib/program/connection.h"
#include "protocol/util/clock.h"
#include "protocol/util/utf8.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>

static bool check_side(int side)
{
	return (side >= 0 && side <= MWS_MAX_WINDOW_SIDE) ||
		mws_fail(mws_thread_error(), "a window's side must be from 0 to %d, not %d",
			 MWS_MAX_WINDOW_SIDE, side);
}

/* For the messages that hold only a window. */
static bool send_bare(struct mws_window *window, uint16_t type)
{
	return mws_connection_send(window->connection,
				   &(struct mws_msg){ .type = type, .map_window = { window->id } });
}

static bool describe(struct mws_window *window)
{
	struct mws_msg msg = { .type = MWS_DESCRIBE_WINDOW, .describe_window = window->wishes };
	msg.describe_window.window_id = window->id;
	msg.describe_window.title = mws_text(window->title);
	msg.describe_window.app_id = mws_text(window->app_id);
	return mws_connection_send(window->connection, &msg);
}

static void keep_text(char buffer[MWS_MAX_TITLE + 1], const char *text)
{
	mws_utf8_sanitize(buffer, MWS_MAX_TITLE + 1, text ? text : "", text ? strlen(text) : 0);
}

struct mws_window *mws_window_create(struct mws_connection *connection, const char *title,
				     int width, int height)
{
	if (!check_side(width) || !check_side(height))
		return NULL;
	struct mws_window *window = calloc(1, sizeof(*window));
	if (!window) {
		mws_fail(mws_thread_error(), "out of memory");
		return NULL;
	}
	window->connection = connection;
	keep_text(window->title, title);
	keep_text(window->app_id, program_invocation_short_name);
	connection->unborn = window;
	bool open = mws_connection_send(
		connection,
		&(struct mws_msg){ .type = MWS_CREATE_WINDOW, .create_window = { width, height } });
	while (open && connection->unborn)
		open = mws_connection_pump(connection, MWS_NEVER);
	connection->unborn = NULL;
	if (!window->id || !describe(window)) {
		free(window);
		return NULL;
	}
	window->next = connection->windows;
	connection->windows = window;
	return window;
}

void mws_window_destroy(struct mws_window *window)
{
	if (!window)
		return;
	send_bare(window, MWS_DESTROY_WINDOW);
	struct mws_window **link = &window->connection->windows;
	while (*link != window)
		link = &(*link)->next;
	*link = window->next;
	free(window);
}

bool mws_window_map(struct mws_window *window)
{
	return send_bare(window, MWS_MAP_WINDOW);
}

bool mws_window_unmap(struct mws_window *window)
{
	return send_bare(window, MWS_UNMAP_WINDOW);
}

bool mws_window_set_title(struct mws_window *window, const char *title)
{
	keep_text(window->title, title);
	return describe(window);
}

bool mws_window_set_app_id(struct mws_window *window, const char *app_id)
{
	keep_text(window->app_id, app_id);
	return describe(window);
}

bool mws_window_set_size_limits(struct mws_window *window, int min_width, int min_height,
				int max_width, int max_height)
{
	if (!check_side(min_width) || !check_side(min_height) || !check_side(max_width) ||
	    !check_side(max_height))
		return false;
	if ((max_width && max_width < min_width) || (max_height && max_height < min_height))
		return mws_fail(mws_thread_error(), "a minimum size is above its maximum");
	window->wishes = (struct mws_msg_describe_window){ .min_width = min_width,
							   .min_height = min_height,
							   .max_width = max_width,
							   .max_height = max_height };
	return describe(window);
}

bool mws_window_request(struct mws_window *window, enum MwsWindowAction action, unsigned edges)
{
	if (action > MWS_ACTION_ACTIVATE || edges > 10 || (edges & 3) == 3)
		return mws_fail(mws_thread_error(), "no such action, or opposite edges");
	return mws_connection_send(window->connection,
				   &(struct mws_msg){ .type = MWS_WINDOW_REQUEST,
						      .window_request = { .window_id = window->id,
									  .action = action,
									  .edges = edges } });
}

void mws_window_get_size(const struct mws_window *window, int *width, int *height)
{
	*width = window->width;
	*height = window->height;
}

uint32_t mws_window_get_id(const struct mws_window *window)
{
	return window->id;
}

uint32_t mws_window_get_stream(const struct mws_window *window)
{
	return window->stream;
}
