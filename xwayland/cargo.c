#include "xwayland/cargo.h"

#include "protocol/util/log.h"
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void send_cargo(struct wlr_data_source *source, const char *type, int fd)
{
	const struct wl_array *content = ((struct x11_cargo *)source)->contents.data;
	char **name;
	wl_array_for_each(name, &source->mime_types) {
		if (strcmp(*name, type) == 0) {
			if (content->size > PIPE_BUF)
				fcntl(fd, F_SETPIPE_SZ, (int)content->size);
			fcntl(fd, F_SETFL, O_NONBLOCK);
			if (write(fd, content->data, content->size) != (ssize_t)content->size)
				mws_log(MWS_LOG_INFO, "a drop from an X11 program was cut short");
			break;
		}
		content++;
	}
	close(fd);
}

static void destroy_cargo(struct wlr_data_source *source)
{
	struct x11_cargo *cargo = (struct x11_cargo *)source;
	struct wl_array *content;
	wl_array_for_each(content, &cargo->contents)
		wl_array_release(content);
	wl_array_release(&cargo->contents);
	free(cargo);
}

/* wlroots destroys the source of a failed drag only if it has this. */
static void finish_cargo(struct wlr_data_source *source)
{
}

static const struct wlr_data_source_impl cargo_impl = {
	.send = send_cargo,
	.destroy = destroy_cargo,
	.dnd_finish = finish_cargo,
};

struct x11_cargo *x11_cargo_create(void)
{
	struct x11_cargo *cargo = calloc(1, sizeof(*cargo));
	if (!cargo)
		return NULL;
	wlr_data_source_init(&cargo->source, &cargo_impl);
	cargo->source.actions = WL_DATA_DEVICE_MANAGER_DND_ACTION_COPY;
	return cargo;
}

void x11_cargo_add(struct x11_cargo *cargo, const char *type, const void *data, size_t size)
{
	struct wl_array bytes = { 0 }, *content = NULL;
	char *name = strdup(type), **slot = NULL;
	if (name && wl_array_add(&bytes, size))
		content = wl_array_add(&cargo->contents, sizeof(*content));
	if (content)
		slot = wl_array_add(&cargo->source.mime_types, sizeof(*slot));
	if (slot) {
		memcpy(bytes.data, data, size);
		*content = bytes;
		*slot = name;
		return;
	}
	cargo->contents.size -= content ? sizeof(*content) : 0;
	wl_array_release(&bytes);
	free(name);
}
