/*
 * Preloaded into a session. It lists each read from the GPU in $HOME/gpu-reads, and fails them:
 * while $HOME/gpu-broken exists, or until a new allocator is made if $HOME/gpu-reset does.
 */
#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <wlr/render/allocator.h>
#include <wlr/render/wlr_texture.h>

static const char *in_home(const char *name)
{
	static char path[PATH_MAX];
	snprintf(path, sizeof(path), "%s/%s", getenv("HOME"), name);
	return path;
}

bool wlr_texture_read_pixels(struct wlr_texture *texture,
			     const struct wlr_texture_read_pixels_options *options)
{
	if (access(in_home("gpu-broken"), F_OK) == 0 || access(in_home("gpu-reset"), F_OK) == 0)
		return false;
	FILE *list = fopen(in_home("gpu-reads"), "ae");
	if (list) {
		const struct wlr_box *box = &options->src_box;
		fprintf(list, "%d %d %d %d\n", box->x, box->y, box->width, box->height);
		fclose(list);
	}
	__typeof__(wlr_texture_read_pixels) *real = dlsym(RTLD_NEXT, __func__);
	return real(texture, options);
}

struct wlr_allocator *wlr_allocator_autocreate(struct wlr_backend *backend,
					       struct wlr_renderer *renderer)
{
	unlink(in_home("gpu-reset"));
	__typeof__(wlr_allocator_autocreate) *real = dlsym(RTLD_NEXT, __func__);
	return real(backend, renderer);
}
