/* The puppet is a Wayland program that does as it is told, and says what happens to it. */
#pragma once

#include "tests/e2e/tools/puppet/pattern.h"
#include "tests/e2e/tools/tool.h"

struct buffer {
	struct wl_buffer *wl;
	int fd;
	uint32_t *pixels;
	int width, height;
	bool has_alpha, busy;
};

struct surface {
	int id;
	struct wl_surface *wl;
	struct wl_subsurface *subsurface;
	struct wp_viewport *viewport;
	struct xdg_surface *xdg;
	struct xdg_toplevel *toplevel;
	struct xdg_popup *popup;

	struct pattern pattern;
	/* Pixels around the window's geometry, as for a shadow. */
	int margin;
	int grid; /* if not 0, its size is a multiple of this */
	struct buffer buffers[3];
	struct wl_callback *frame;
	bool configured, dirty, ignores_frames, ignores_sizes, counts_keys;
	int animation_hz;
	int64_t animation_start_us;
};

extern const struct tool_command surface_commands[], shell_commands[], input_commands[],
	selection_commands[], wish_commands[], monitor_commands[];
extern const struct tool_command device_commands[], dmabuf_commands[];

/* The surface that the command's next argument numbers, made at its first mention. */
struct surface *surface_argument(void);
/* From the next five: KIND SEED WIDTH HEIGHT PHASE. */
void pattern_argument(struct pattern *pattern);
/* Draws now, or as soon as the compositor allows. */
void surface_redraw(struct surface *surface);
void surfaces_count_key(void);
int64_t surfaces_animate(int64_t now_us);

void shell_init(void);
void shell_destroy_role(struct surface *surface);

struct wl_seat *input_seat(void);
struct wl_pointer *input_pointer(void);
/* The serial of the last press. */
uint32_t input_serial(void);
void input_init(void);

void selection_init(void);
