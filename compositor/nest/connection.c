#include "compositor/nest/connection.h"

#include "compositor/session/hook.h"
#include <errno.h>

static int handle_socket(int fd, uint32_t mask, void *data)
{
	struct connection *connection = data;
	if (mask & ~WL_EVENT_WRITABLE && wl_display_dispatch(connection->display) < 0) {
		connection->lost = true;
		source_clear(&connection->source);
	}
	return 0;
}

bool connection_open(struct connection *connection, struct wl_event_loop *loop,
		     struct wl_display *display)
{
	*connection = (struct connection){ .display = display };
	if (display)
		connection->source =
			wl_event_loop_add_fd(loop, wl_display_get_fd(display), WL_EVENT_READABLE,
					     handle_socket, connection);
	if (!connection->source)
		connection_close(connection);
	return connection->source;
}

void connection_close(struct connection *connection)
{
	source_clear(&connection->source);
	if (connection->display)
		wl_display_disconnect(connection->display);
	*connection = (struct connection){ 0 };
}

void connection_flush(struct connection *connection)
{
	if (!connection->source)
		return;
	bool blocked = wl_display_flush(connection->display) < 0 && errno == EAGAIN;
	wl_event_source_fd_update(connection->source,
				  WL_EVENT_READABLE | (blocked ? WL_EVENT_WRITABLE : 0));
}
