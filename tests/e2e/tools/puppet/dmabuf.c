/* Pictures in dmabufs, which the session's own card allocates and vgem gives fences. */
#include "linux-dmabuf-v1-client-protocol.h"
#include "tests/e2e/tools/puppet/puppet.h"
#include <drm_fourcc.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>
#include <xf86drm.h>

/* vgem's two requests, which no packaged header has. */
struct vgem_attach {
	uint32_t handle, flags, fence, pad;
};
struct vgem_signal {
	uint32_t fence, flags;
};
#define VGEM_ATTACH DRM_IOWR(DRM_COMMAND_BASE + 1, struct vgem_attach)
#define VGEM_SIGNAL DRM_IOW(DRM_COMMAND_BASE + 2, struct vgem_signal)
#define VGEM_WRITE 1

static int last_dmabuf = -1, vgem = -1;
static uint32_t fence;

static struct zwp_linux_dmabuf_v1 *get_global(void)
{
	static struct zwp_linux_dmabuf_v1 *global;
	if (!global)
		global = tool_bind(&zwp_linux_dmabuf_v1_interface, 4);
	return global;
}

static uint32_t convert(uint32_t argb, uint32_t format)
{
	uint32_t red = argb >> 16 & 0xff, green = argb >> 8 & 0xff, blue = argb & 0xff;
	if (format == DRM_FORMAT_XBGR8888)
		return blue << 16 | green << 8 | red;
	if (format == DRM_FORMAT_XRGB2101010)
		return (red * 1023 + 127) / 255 << 20 | (green * 1023 + 127) / 255 << 10 |
			(blue * 1023 + 127) / 255;
	return format == DRM_FORMAT_XRGB8888 ? argb & 0xffffff : argb;
}

static void paint(int fd, const struct pattern *pattern, uint32_t format, int stride)
{
	size_t size = (size_t)stride * pattern->height;
	uint32_t *packed = calloc((size_t)pattern->width * pattern->height, sizeof(*packed));
	uint32_t *rows = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (!packed || rows == MAP_FAILED)
		tool_die("cannot paint a dmabuf");
	pattern->fill(pattern, packed);
	for (int y = 0; y < pattern->height; y++)
		for (int x = 0; x < pattern->width; x++)
			rows[y * (stride / 4) + x] =
				convert(packed[y * pattern->width + x], format);
	munmap(rows, size);
	free(packed);
}

static int allocate(int stride, int height, bool genuine)
{
	if (!genuine) {
		int fd = memfd_create("puppet", MFD_CLOEXEC);
		return ftruncate(fd, (off_t)stride * height) == 0 ? fd : -1;
	}
	const char *node = getenv("MWS_GPU");
	int card = node ? open(node, O_RDWR | O_CLOEXEC) : -1;
	struct drm_mode_create_dumb dumb = { .width = stride / 4, .height = height, .bpp = 32 };
	bool made = ioctl(card, DRM_IOCTL_MODE_CREATE_DUMB, &dumb) == 0;
	struct drm_prime_handle export = { .handle = dumb.handle, .flags = DRM_RDWR };
	if (!made || ioctl(card, DRM_IOCTL_PRIME_HANDLE_TO_FD, &export) < 0)
		tool_die("cannot make a dmabuf");
	close(card);
	return export.fd;
}

static void handle_release(void *data, struct wl_buffer *buffer)
{
	wl_buffer_destroy(buffer);
	tool_say("released");
}

static void run_attach(void)
{
	static const struct wl_buffer_listener listener = { handle_release };
	struct surface *surface = surface_argument();
	const char *flaw = tool_word(), *name = tool_word();
	uint32_t format = fourcc_code(name[0], name[1], name[2], name[3]);
	struct pattern pattern;
	pattern_argument(&pattern);
	int stride = (pattern.width * 4 + 255) / 256 * 256;
	close(last_dmabuf);
	/* llvmpipe reads whole tiles. */
	last_dmabuf = allocate(stride, pattern.height + 64, strcmp(flaw, "memfd") != 0);
	paint(last_dmabuf, &pattern, format, stride);
	uint64_t modifier = strcmp(flaw, "tiled") == 0 ? I915_FORMAT_MOD_Y_TILED : 0;
	struct zwp_linux_buffer_params_v1 *params = zwp_linux_dmabuf_v1_create_params(get_global());
	zwp_linux_buffer_params_v1_add(params, last_dmabuf, 0, 0,
				       strcmp(flaw, "narrow") == 0 ? 4 : stride, modifier >> 32,
				       modifier & UINT32_MAX);
	struct wl_buffer *buffer = zwp_linux_buffer_params_v1_create_immed(
		params, pattern.width, pattern.height, format, 0);
	zwp_linux_buffer_params_v1_destroy(params);
	wl_buffer_add_listener(buffer, &listener, NULL);
	wl_surface_attach(surface->wl, buffer, 0, 0);
	surface->pattern.fill = NULL; /* or a configure would repaint it in shared memory */
}

static void run_damage(void)
{
	struct surface *surface = surface_argument();
	int x = tool_int(), y = tool_int(), width = tool_int(), height = tool_int();
	wl_surface_damage_buffer(surface->wl, x, y, width, height);
}

static void handle_frame(void *data, struct wl_callback *callback, uint32_t time_ms)
{
	wl_callback_destroy(callback);
	tool_say("called back");
}

static void run_call_back(void)
{
	static const struct wl_callback_listener listener = { handle_frame };
	wl_callback_add_listener(wl_surface_frame(surface_argument()->wl), &listener, NULL);
}

static void run_fence(void)
{
	const char *node = tool_rest();
	if (vgem < 0)
		vgem = open(node, O_RDWR | O_CLOEXEC);
	struct drm_prime_handle import = { .fd = last_dmabuf };
	bool imported = ioctl(vgem, DRM_IOCTL_PRIME_FD_TO_HANDLE, &import) == 0;
	struct vgem_attach attach = { .handle = import.handle, .flags = VGEM_WRITE };
	if (!imported || ioctl(vgem, VGEM_ATTACH, &attach) < 0)
		tool_die("cannot fence the dmabuf");
	fence = attach.fence;
}

static void run_signal(void)
{
	if (ioctl(vgem, VGEM_SIGNAL, &(struct vgem_signal){ .fence = fence }) < 0)
		tool_die("the fence has signalled by itself, as it does after 10 s");
}

static int handle_feedback(const void *implementation, void *proxy, uint32_t opcode,
			   const struct wl_message *message, union wl_argument *arguments)
{
	if (strcmp(message->name, "format_table") == 0)
		close(arguments[0].h);
	if (strcmp(message->name, "tranche_formats") == 0)
		tool_say("formats %zu", arguments[0].a->size / sizeof(uint16_t));
	return 0;
}

static void run_feedback(void)
{
	wl_proxy_add_dispatcher((struct wl_proxy *)zwp_linux_dmabuf_v1_get_surface_feedback(
					get_global(), surface_argument()->wl),
				handle_feedback, NULL, NULL);
}

const struct tool_command dmabuf_commands[] = {
	/* FLAW is none, memfd, tiled or narrow. */
	{ "attach ID FLAW FOURCC KIND SEED WIDTH HEIGHT PHASE", run_attach },
	{ "damage ID X Y WIDTH HEIGHT", run_damage },
	{ "call-back ID", run_call_back },
	/* The last dmabuf counts as being drawn until the signal. */
	{ "fence VGEM-NODE", run_fence },
	{ "signal", run_signal },
	{ "list-formats ID", run_feedback },
	{ 0 },
};
