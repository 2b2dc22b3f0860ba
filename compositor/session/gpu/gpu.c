#include "compositor/session/gpu/gpu.h"

#include "compositor/session/gpu/choice.h"
#include "compositor/session/gpu/mapping.h"
#include "compositor/session/gpu/reader.h"
#include "protocol/codec/av1.h"
#include <linux/magic.h>
#include <stdlib.h>
#include <sys/vfs.h>
#include <wlr/types/wlr_compositor.h>
#include <wlr/types/wlr_linux_dmabuf_v1.h>

#define DMABUF_VERSION 4
#define MAX_RESETS 3

/* A process has one, and the AV1 encoder keeps its path. */
static struct gpu_node node;

struct gpu {
	struct wlr_backend *backend;
	struct wl_signal *revoke;
	struct reader *reader; /* null once it has failed for good */
	int resets;
	struct wlr_linux_dmabuf_v1 *global;
	struct wlr_linux_dmabuf_feedback_v1 plain; /* what can be read without the reader */
};

/* Anything else could shrink while it is mapped. */
static bool is_dmabuf(struct wlr_dmabuf_attributes *dmabuf, void *data)
{
	struct statfs system;
	for (int i = 0; i < dmabuf->n_planes; i++)
		if (fstatfs(dmabuf->fd[i], &system) < 0 || system.f_type != DMA_BUF_MAGIC)
			return false;
	return true;
}

static bool offer_dmabufs(struct gpu *gpu, struct wl_display *display)
{
	struct wlr_linux_dmabuf_feedback_v1 all;
	if (!wlr_linux_dmabuf_feedback_v1_init_with_options(
		    &all,
		    &(struct wlr_linux_dmabuf_feedback_v1_init_options){
			    .main_renderer = reader_get_renderer(gpu->reader) }))
		return false;
	gpu->plain.main_device = all.main_device;
	struct wlr_linux_dmabuf_feedback_v1_tranche *tranche =
		wlr_linux_dmabuf_feedback_add_tranche(&gpu->plain);
	if (tranche && mapping_add_formats(&tranche->formats)) {
		tranche->target_device = all.main_device;
		gpu->global = wlr_linux_dmabuf_v1_create(display, DMABUF_VERSION, &all);
	}
	wlr_linux_dmabuf_feedback_v1_finish(&all);
	if (gpu->global)
		wlr_linux_dmabuf_v1_set_check_dmabuf_callback(gpu->global, is_dmabuf, NULL);
	return gpu->global;
}

static struct reader *open_first(const struct gpu_node *nodes, size_t count,
				 struct wlr_backend *backend)
{
	for (size_t i = 0; i < count; i++) {
		struct mws_error error;
		node = nodes[i];
		struct reader *reader = reader_create(node.path, backend, &error);
		if (reader)
			return reader;
		mws_log(MWS_LOG_INFO, "not using %s: %s", node.path, error.text);
	}
	return NULL;
}

struct gpu *gpu_create(struct wl_display *display, struct wlr_backend *backend, uint32_t session_id,
		       struct wl_signal *revoke)
{
	unsetenv("MWS_GPU");
	struct gpu_node nodes[MAX_GPUS];
	size_t count = gpu_list(nodes, getenv("MWS_GPUS"), "/dev/dri", "/sys/class/drm");
	struct gpu *gpu = count ? calloc(1, sizeof(*gpu)) : NULL;
	if (!gpu)
		return NULL;
	gpu_order(nodes, count, session_id);
	gpu->backend = backend;
	gpu->revoke = revoke;
	gpu->reader = open_first(nodes, count, backend);
	if (!gpu->reader || !offer_dmabufs(gpu, display)) {
		gpu_destroy(gpu);
		return NULL;
	}
	mws_log(MWS_LOG_INFO, "using %s, through %s", node.path, reader_get_name(gpu->reader));
	mws_av1_use_gpu(node.path);
	setenv("MWS_GPU", node.path, 1);
	/* Mesa then lists this GPU first, even for a program that has no window. */
	if (count > 1 && node.pci_tag[0])
		setenv("DRI_PRIME", node.pci_tag, 0);
	return gpu;
}

void gpu_destroy(struct gpu *gpu)
{
	if (!gpu)
		return;
	reader_destroy(gpu->reader);
	wlr_linux_dmabuf_feedback_v1_finish(&gpu->plain);
	free(gpu);
}

static void reset(struct gpu *gpu)
{
	struct mws_error error = { "it keeps failing" };
	reader_destroy(gpu->reader);
	gpu->reader =
		gpu->resets++ < MAX_RESETS ? reader_create(node.path, gpu->backend, &error) : NULL;
	if (gpu->reader)
		mws_log(MWS_LOG_INFO, "%s failed, and has been opened again", node.path);
	else
		mws_log(MWS_LOG_ERROR, "going on in software, as %s failed: %s", node.path,
			error.text);
	wl_signal_emit_mutable(gpu->revoke, NULL);
}

/* The trial tells a GPU that has failed from one program's bad buffer. */
static bool read_on_gpu(struct gpu *gpu, struct wlr_buffer *buffer, pixman_image_t *image,
			const pixman_region32_t *damage)
{
	while (gpu->reader) {
		if (reader_read(gpu->reader, buffer, image, damage))
			return true;
		if (reader_try(gpu->reader))
			break;
		reset(gpu);
	}
	return false;
}

static void forget_advice(struct wlr_addon *addon)
{
	wlr_addon_finish(addon);
	free(addon);
}

/* Once for each surface. Drivers then make new buffers. */
static void advise_plain(struct gpu *gpu, struct wlr_surface *surface)
{
	static const struct wlr_addon_interface advised = { "advised", forget_advice };
	struct wlr_addon *mark =
		wlr_addon_find(&surface->addons, gpu, &advised) ? NULL : malloc(sizeof(*mark));
	if (!mark)
		return;
	wlr_addon_init(mark, &surface->addons, gpu, &advised);
	mws_log(MWS_LOG_INFO, "a program's buffer cannot be read; asking it for a linear one");
	wlr_linux_dmabuf_v1_set_surface_feedback(gpu->global, surface, &gpu->plain);
}

bool gpu_read(struct gpu *gpu, struct wlr_surface *surface, struct wlr_buffer *buffer,
	      pixman_image_t *image, const pixman_region32_t *damage)
{
	struct wlr_dmabuf_attributes dmabuf;
	if (!wlr_buffer_get_dmabuf(buffer, &dmabuf))
		return false;
	if (read_on_gpu(gpu, buffer, image, damage) || mapping_read(&dmabuf, image, damage))
		return true;
	advise_plain(gpu, surface);
	return false;
}
