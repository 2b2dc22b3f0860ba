#include "compositor/session/gpu/mapping.h"

#include "protocol/util/macros.h"
#include <drm_fourcc.h>
#include <linux/dma-buf.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

static const struct {
	uint32_t drm;
	pixman_format_code_t pixman;
} formats[] = {
	{ DRM_FORMAT_ARGB8888, PIXMAN_a8r8g8b8 },
	{ DRM_FORMAT_XRGB8888, PIXMAN_x8r8g8b8 },
	{ DRM_FORMAT_ABGR8888, PIXMAN_a8b8g8r8 },
	{ DRM_FORMAT_XBGR8888, PIXMAN_x8b8g8r8 },
};

bool mapping_add_formats(struct wlr_drm_format_set *set)
{
	for (size_t i = 0; i < MWS_LENGTH(formats); i++)
		if (!wlr_drm_format_set_add(set, formats[i].drm, DRM_FORMAT_MOD_LINEAR))
			return false;
	return true;
}

/* 0 if it cannot be mapped. wlroots has checked that its rows lie within it. */
static pixman_format_code_t find_format(const struct wlr_dmabuf_attributes *dmabuf)
{
	if (dmabuf->modifier != DRM_FORMAT_MOD_LINEAR || dmabuf->n_planes != 1 ||
	    (dmabuf->offset[0] | dmabuf->stride[0]) % sizeof(uint32_t) ||
	    dmabuf->stride[0] / sizeof(uint32_t) < (size_t)dmabuf->width ||
	    (uint64_t)dmabuf->stride[0] * dmabuf->height > INT32_MAX)
		return 0;
	for (size_t i = 0; i < MWS_LENGTH(formats); i++)
		if (formats[i].drm == dmabuf->format)
			return formats[i].pixman;
	return 0;
}

static void sync_caches(int fd, uint64_t when)
{
	ioctl(fd, DMA_BUF_IOCTL_SYNC, &(struct dma_buf_sync){ when | DMA_BUF_SYNC_READ });
}

bool mapping_read(const struct wlr_dmabuf_attributes *dmabuf, pixman_image_t *image,
		  const pixman_region32_t *damage)
{
	pixman_format_code_t format = find_format(dmabuf);
	size_t size = dmabuf->offset[0] + (size_t)dmabuf->stride[0] * dmabuf->height;
	uint8_t *data =
		format ? mmap(NULL, size, PROT_READ, MAP_SHARED, dmabuf->fd[0], 0) : MAP_FAILED;
	if (data == MAP_FAILED)
		return false;
	pixman_image_t *source =
		pixman_image_create_bits(format, dmabuf->width, dmabuf->height,
					 (uint32_t *)(data + dmabuf->offset[0]), dmabuf->stride[0]);
	bool made = source;
	if (made) {
		sync_caches(dmabuf->fd[0], DMA_BUF_SYNC_START);
		int count;
		const pixman_box32_t *box = pixman_region32_rectangles(damage, &count);
		for (; count > 0; count--, box++)
			pixman_image_composite32(PIXMAN_OP_SRC, source, NULL, image, box->x1,
						 box->y1, 0, 0, box->x1, box->y1, box->x2 - box->x1,
						 box->y2 - box->y1);
		sync_caches(dmabuf->fd[0], DMA_BUF_SYNC_END);
		pixman_image_unref(source);
	}
	munmap(data, size);
	return made;
}
