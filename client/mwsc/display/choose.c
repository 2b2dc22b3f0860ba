/* Picks the back end. SDL's is a module, so that a Wayland terminal never pays for loading it. */
#include "client/mwsc/display/backend.h"

#include "protocol/util/process.h"
#include <dlfcn.h>
#include <stdlib.h>
#include <sys/shm.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifdef SYS_shmget
/*
 * SDL shares each window's pixels with the X server through memory that it opens to every user.
 * Libraries find this function before the C library's only if it is here, and not in the module.
 */
int shmget(key_t key, size_t size, int flags) // NOLINT(readability-inconsistent-*)
{
	return syscall(SYS_shmget, key, size, flags & ~077);
}
#endif

static struct display *create_sdl(const struct display_listener *listener, void *data,
				  struct mws_error *error)
{
	char *path = process_find_helper("mwsc-sdl.so", error);
	if (!path)
		return NULL;
	void *module = dlopen(path, RTLD_NOW);
	free(path);
	display_creator *create =
		module ? (display_creator *)dlsym(module, "display_create_sdl") : NULL;
	if (create)
		return create(listener, data, error);
	mws_fail(error, "cannot load the back end for X11: %s", dlerror());
	return NULL;
}

static bool is_set(const char *variable)
{
	const char *value = getenv(variable);
	return value && *value;
}

struct display *display_create(const struct display_listener *listener, void *data,
			       struct mws_error *error)
{
	bool has_wayland = is_set("WAYLAND_DISPLAY") || is_set("WAYLAND_SOCKET");
	bool has_x11 = is_set("DISPLAY");
	/* libwayland's default socket may be that of the same user's other desktop. */
	struct display *display =
		has_wayland || !has_x11 ? display_create_wayland(listener, data, error) : NULL;
	if (!display && !has_wayland && !has_x11)
		mws_fail(error, "neither WAYLAND_DISPLAY nor DISPLAY is set");
	struct mws_error second;
	if (!display && has_x11)
		display = create_sdl(listener, data, has_wayland ? &second : error);
	return display;
}
