/* The roles of surfaces: top-levels, popups and subsurfaces. */
#include "tests/e2e/tools/puppet/puppet.h"
#include "xdg-shell-client-protocol.h"

static struct xdg_wm_base *shell;

static void handle_ping(void *data, struct xdg_wm_base *base, uint32_t serial)
{
	xdg_wm_base_pong(base, serial);
}

static void handle_configure(void *data, struct xdg_surface *xdg, uint32_t serial)
{
	struct surface *surface = data;
	xdg_surface_ack_configure(xdg, serial);
	surface->configured = true;
	surface_redraw(surface);
}

static void handle_toplevel_configure(void *data, struct xdg_toplevel *toplevel, int32_t width,
				      int32_t height, struct wl_array *states)
{
	struct surface *surface = data;
	uint32_t *state, set = 0;
	wl_array_for_each(state, states)
		set |= 1u << *state;
	if (width && height && !surface->ignores_sizes) {
		int grid = MWS_MAX(1, surface->grid);
		surface->pattern.width = width / grid * grid + 2 * surface->margin;
		surface->pattern.height = height / grid * grid + 2 * surface->margin;
	}
	tool_say("configure %d %d %d%s%s%s", surface->id, width, height,
		 set & 1 << XDG_TOPLEVEL_STATE_MAXIMIZED ? " maximized" : "",
		 set & 1 << XDG_TOPLEVEL_STATE_FULLSCREEN ? " fullscreen" : "",
		 set & 1 << XDG_TOPLEVEL_STATE_ACTIVATED ? " activated" : "");
}

static void handle_close(void *data, struct xdg_toplevel *toplevel)
{
	tool_say("close %d", ((struct surface *)data)->id);
}

static void handle_popup_configure(void *data, struct xdg_popup *popup, int32_t x, int32_t y,
				   int32_t width, int32_t height)
{
	tool_say("placed %d %d %d %d %d", ((struct surface *)data)->id, x, y, width, height);
}

static void handle_popup_done(void *data, struct xdg_popup *popup)
{
	tool_say("dismissed %d", ((struct surface *)data)->id);
}

static struct surface *new_window(void)
{
	static const struct xdg_surface_listener listener = { handle_configure };
	struct surface *surface = surface_argument();
	surface->configured = false;
	surface->xdg = xdg_wm_base_get_xdg_surface(shell, surface->wl);
	xdg_surface_add_listener(surface->xdg, &listener, surface);
	return surface;
}

static void run_toplevel(void)
{
	static const struct xdg_toplevel_listener listener = {
		.configure = handle_toplevel_configure,
		.close = handle_close,
	};
	struct surface *surface = new_window();
	surface->margin = tool_int();
	surface->toplevel = xdg_surface_get_toplevel(surface->xdg);
	xdg_toplevel_add_listener(surface->toplevel, &listener, surface);
}

static void run_popup(void)
{
	static const struct xdg_popup_listener listener = {
		.configure = handle_popup_configure,
		.popup_done = handle_popup_done,
	};
	struct surface *surface = new_window(), *parent = surface_argument();
	int x = tool_int(), y = tool_int(), width = tool_int(), height = tool_int();
	struct xdg_positioner *positioner = xdg_wm_base_create_positioner(shell);
	xdg_positioner_set_size(positioner, width, height);
	xdg_positioner_set_anchor_rect(positioner, x, y, 1, 1);
	xdg_positioner_set_anchor(positioner, XDG_POSITIONER_ANCHOR_TOP_LEFT);
	xdg_positioner_set_gravity(positioner, XDG_POSITIONER_GRAVITY_BOTTOM_RIGHT);
	xdg_positioner_set_constraint_adjustment(
		positioner,
		XDG_POSITIONER_CONSTRAINT_ADJUSTMENT_FLIP_X |
			XDG_POSITIONER_CONSTRAINT_ADJUSTMENT_FLIP_Y);
	surface->popup = xdg_surface_get_popup(surface->xdg, parent->xdg, positioner);
	xdg_positioner_destroy(positioner);
	xdg_popup_add_listener(surface->popup, &listener, surface);
	if (tool_int())
		xdg_popup_grab(surface->popup, input_seat(), input_serial());
}

static void run_subsurface(void)
{
	struct surface *surface = surface_argument(), *parent = surface_argument();
	int x = tool_int(), y = tool_int();
	if (!surface->subsurface)
		surface->subsurface = wl_subcompositor_get_subsurface(
			tool_bind(&wl_subcompositor_interface, 1), surface->wl, parent->wl);
	wl_subsurface_set_position(surface->subsurface, x, y);
	wl_subsurface_set_desync(surface->subsurface);
}

static void run_below(void)
{
	struct surface *surface = surface_argument();
	wl_subsurface_place_below(surface->subsurface, surface_argument()->wl);
}

static void run_title(void)
{
	struct surface *surface = surface_argument();
	xdg_toplevel_set_title(surface->toplevel, tool_rest());
}

static void run_app_id(void)
{
	struct surface *surface = surface_argument();
	xdg_toplevel_set_app_id(surface->toplevel, tool_rest());
}

static void run_parent(void)
{
	struct surface *surface = surface_argument();
	xdg_toplevel_set_parent(surface->toplevel, surface_argument()->toplevel);
}

static void run_limits(void)
{
	struct surface *surface = surface_argument();
	int min_width = tool_int(), min_height = tool_int();
	int max_width = tool_int(), max_height = tool_int();
	xdg_toplevel_set_min_size(surface->toplevel, min_width, min_height);
	xdg_toplevel_set_max_size(surface->toplevel, max_width, max_height);
}

static void run_ignore_sizes(void)
{
	surface_argument()->ignores_sizes = true;
}

static void run_grid(void)
{
	struct surface *surface = surface_argument();
	surface->grid = tool_int();
}

static void run_geometry(void)
{
	struct surface *surface = surface_argument();
	int x = tool_int(), y = tool_int(), width = tool_int(), height = tool_int();
	xdg_surface_set_window_geometry(surface->xdg, x, y, width, height);
}

static void run_maximize(void)
{
	struct surface *surface = surface_argument();
	if (tool_int())
		xdg_toplevel_set_maximized(surface->toplevel);
	else
		xdg_toplevel_unset_maximized(surface->toplevel);
}

static void run_fullscreen(void)
{
	struct surface *surface = surface_argument();
	if (tool_int())
		xdg_toplevel_set_fullscreen(surface->toplevel, NULL);
	else
		xdg_toplevel_unset_fullscreen(surface->toplevel);
}

static void run_move(void)
{
	xdg_toplevel_move(surface_argument()->toplevel, input_seat(), input_serial());
}

static void run_resize(void)
{
	struct surface *surface = surface_argument();
	xdg_toplevel_resize(surface->toplevel, input_seat(), input_serial(), tool_int());
}

const struct tool_command shell_commands[] = {
	/* A window is configured after its first "commit", and shows once it is painted. */
	{ "toplevel ID MARGIN", run_toplevel },
	{ "popup ID PARENT X Y WIDTH HEIGHT GRAB", run_popup },
	/* Desynchronised; naming it again moves it. */
	{ "subsurface ID PARENT X Y", run_subsurface },
	{ "below ID SIBLING", run_below },
	{ "title ID TEXT", run_title },
	{ "app-id ID TEXT", run_app_id },
	{ "parent ID PARENT", run_parent },
	{ "limits ID MIN-WIDTH MIN-HEIGHT MAX-WIDTH MAX-HEIGHT", run_limits },
	/* Keeps the size that it is painted in, whatever the desktop suggests. */
	{ "ignore-sizes ID", run_ignore_sizes },
	{ "grid ID PIXELS", run_grid },
	{ "geometry ID X Y WIDTH HEIGHT", run_geometry },
	{ "maximize ID ON", run_maximize },
	{ "fullscreen ID ON", run_fullscreen },
	{ "move ID", run_move },
	{ "resize ID EDGES", run_resize },
	{ 0 },
};

void shell_destroy_role(struct surface *surface)
{
	if (surface->subsurface)
		wl_subsurface_destroy(surface->subsurface);
	if (surface->popup)
		xdg_popup_destroy(surface->popup);
	if (surface->toplevel)
		xdg_toplevel_destroy(surface->toplevel);
	if (surface->xdg)
		xdg_surface_destroy(surface->xdg);
}

void shell_init(void)
{
	static const struct xdg_wm_base_listener listener = { handle_ping };
	shell = tool_bind(&xdg_wm_base_interface, 2);
	xdg_wm_base_add_listener(shell, &listener, NULL);
}
