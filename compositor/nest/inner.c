#include "compositor/nest/inner.h"

#include "compositor/ipc/descendants.h"
#include "compositor/nest/bus.h"
#include "protocol/util/paths.h"
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
	FIRST_WAIT_MS = 20,
	LONGEST_WAIT_MS = 2000,
};

static void handle_global(void *data, struct wl_registry *registry, uint32_t name,
			  const char *interface, uint32_t version)
{
	control_add_global(data, registry, name, interface, version);
}

static void handle_global_remove(void *data, struct wl_registry *registry, uint32_t name)
{
}

/* The session's own compositor, and other desktops in it, have their sockets in the same folder. */
static bool try_socket(struct inner *inner, const char *name)
{
	static const struct wl_registry_listener listener = { handle_global, handle_global_remove };
	const char *outer = getenv("WAYLAND_DISPLAY");
	if ((outer && strcmp(name, outer) == 0) ||
	    !connection_open(&inner->connection, inner->loop, wl_display_connect(name)))
		return false;
	struct ucred peer = { 0 };
	getsockopt(wl_display_get_fd(inner->connection.display), SOL_SOCKET, SO_PEERCRED, &peer,
		   &(socklen_t){ sizeof(peer) });
	if (!descendants_include(getpid(), peer.pid)) {
		connection_close(&inner->connection);
		return false;
	}
	inner->registry = wl_display_get_registry(inner->connection.display);
	wl_registry_add_listener(inner->registry, &listener, &inner->control);
	bus_export(inner->bus, "WAYLAND_DISPLAY", name);
	return true;
}

/* A socket's file appears before it listens, and nothing announces that. */
static int search(void *data)
{
	struct inner *inner = data;
	glob_t sockets;
	bool found = false;
	glob(mws_path_format("%s/wayland-*[0-9]", getenv("XDG_RUNTIME_DIR")).text, 0, NULL,
	     &sockets);
	for (size_t i = 0; i < sockets.gl_pathc && !found; i++)
		found = try_socket(inner, strrchr(sockets.gl_pathv[i], '/') + 1);
	globfree(&sockets);
	inner->wait_ms = MWS_MIN(inner->wait_ms + inner->wait_ms / 8, LONGEST_WAIT_MS);
	if (!found)
		wl_event_source_timer_update(inner->timer, inner->wait_ms);
	return 0;
}

void inner_prepare(struct inner *inner)
{
	connection_flush(&inner->connection);
	if (!inner->connection.lost)
		return;
	control_finish(&inner->control);
	wl_registry_destroy(inner->registry);
	connection_close(&inner->connection);
	wl_event_source_timer_update(inner->timer, inner->wait_ms);
}

bool inner_init(struct inner *inner, struct wl_event_loop *loop, sd_bus *bus)
{
	inner->loop = loop;
	inner->bus = bus;
	inner->wait_ms = FIRST_WAIT_MS;
	inner->timer = wl_event_loop_add_timer(loop, search, inner);
	return inner->timer && wl_event_source_timer_update(inner->timer, inner->wait_ms) == 0;
}
