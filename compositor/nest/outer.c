#include "compositor/nest/outer.h"

#include "mws-nest-v1-client.h"
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static void take_keymap(struct outer *outer, int fd, size_t size)
{
	char *text = mmap(NULL, size, PROT_READ, MAP_PRIVATE, fd, 0);
	close(fd);
	if (text == MAP_FAILED)
		return;
	if (!outer->keymap || strncmp(outer->keymap, text, size) != 0) {
		free(outer->keymap);
		outer->keymap = strndup(text, size);
		outer->keymap_changed = true;
	}
	munmap(text, size);
}

/* With no window, only the keymap is of any use. */
static int dispatch_keyboard(const void *data, void *keyboard, uint32_t opcode,
			     const struct wl_message *message, union wl_argument *arguments)
{
	if (strcmp(message->name, "keymap") == 0)
		take_keymap(wl_proxy_get_user_data(keyboard), arguments[1].h, arguments[2].u);
	return 0;
}

static void handle_layout(void *data, struct mws_nest_v1 *nest, uint32_t index)
{
	struct outer *outer = data;
	outer->layout_changed |= index != outer->layout;
	outer->layout = index;
}

static void handle_global(void *data, struct wl_registry *registry, uint32_t name,
			  const char *interface, uint32_t version)
{
	static const struct mws_nest_v1_listener listener = { handle_layout };
	struct outer *outer = data;
	control_add_global(&outer->control, registry, name, interface, version);
	if (strcmp(interface, mws_nest_v1_interface.name) == 0)
		mws_nest_v1_add_listener(
			wl_registry_bind(registry, name, &mws_nest_v1_interface, 1), &listener,
			outer);
}

static void handle_global_remove(void *data, struct wl_registry *registry, uint32_t name)
{
}

bool outer_init(struct outer *outer, struct wl_event_loop *loop, struct mws_error *error)
{
	static const struct wl_registry_listener listener = { handle_global, handle_global_remove };
	if (!connection_open(&outer->connection, loop, wl_display_connect(NULL)))
		return mws_fail(error, "cannot connect to the session's compositor");
	struct wl_display *display = outer->connection.display;
	wl_registry_add_listener(wl_display_get_registry(display), &listener, outer);
	if (wl_display_roundtrip(display) < 0 || !outer->control.seat)
		return mws_fail(error, "the session's compositor has no seat");
	wl_proxy_add_dispatcher((struct wl_proxy *)wl_seat_get_keyboard(outer->control.seat),
				dispatch_keyboard, NULL, outer);
	return wl_display_roundtrip(display) >= 0 || mws_fail(error, "the session has ended");
}
