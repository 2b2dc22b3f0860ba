/* Asks for what lies beyond xdg-shell. */
#include "idle-inhibit-unstable-v1-client-protocol.h"
#include "keyboard-shortcuts-inhibit-unstable-v1-client-protocol.h"
#include "tests/e2e/tools/puppet/puppet.h"
#include "xdg-activation-v1-client-protocol.h"
#include "xdg-dialog-v1-client-protocol.h"
#include "xdg-foreign-unstable-v2-client-protocol.h"

static struct zwp_idle_inhibitor_v1 *idle;

static void run_keep_awake(void)
{
	idle = zwp_idle_inhibit_manager_v1_create_inhibitor(
		tool_bind(&zwp_idle_inhibit_manager_v1_interface, 1), surface_argument()->wl);
}

static void run_let_sleep(void)
{
	zwp_idle_inhibitor_v1_destroy(idle);
}

static void run_take_shortcuts(void)
{
	zwp_keyboard_shortcuts_inhibit_manager_v1_inhibit_shortcuts(
		tool_bind(&zwp_keyboard_shortcuts_inhibit_manager_v1_interface, 1),
		surface_argument()->wl, input_seat());
}

static struct xdg_activation_v1 *activation;

static void handle_token(void *data, struct xdg_activation_token_v1 *token, const char *name)
{
	xdg_activation_v1_activate(activation, name, data);
}

static void run_activate(void)
{
	static const struct xdg_activation_token_v1_listener listener = { handle_token };
	activation = tool_bind(&xdg_activation_v1_interface, 1);
	struct xdg_activation_token_v1 *token = xdg_activation_v1_get_activation_token(activation);
	xdg_activation_token_v1_add_listener(token, &listener, surface_argument()->wl);
	xdg_activation_token_v1_set_serial(token, input_serial(), input_seat());
	xdg_activation_token_v1_commit(token);
}

static void handle_handle(void *data, struct zxdg_exported_v2 *exported, const char *handle)
{
	tool_say("exported %s", handle);
}

static void run_export(void)
{
	static const struct zxdg_exported_v2_listener listener = { handle_handle };
	zxdg_exported_v2_add_listener(
		zxdg_exporter_v2_export_toplevel(tool_bind(&zxdg_exporter_v2_interface, 1),
						 surface_argument()->wl),
		&listener, NULL);
}

static void run_adopt(void)
{
	struct surface *child = surface_argument();
	zxdg_imported_v2_set_parent_of(
		zxdg_importer_v2_import_toplevel(tool_bind(&zxdg_importer_v2_interface, 1),
						 tool_word()),
		child->wl);
}

static struct wl_region *read_region(void)
{
	int x = tool_int(), y = tool_int(), width = tool_int(), height = tool_int();
	struct wl_region *region =
		wl_compositor_create_region(tool_bind(&wl_compositor_interface, 4));
	wl_region_add(region, x, y, width, height);
	return region;
}

static void run_input_region(void)
{
	struct surface *surface = surface_argument();
	wl_surface_set_input_region(surface->wl, read_region());
}

static void run_opaque_region(void)
{
	struct surface *surface = surface_argument();
	wl_surface_set_opaque_region(surface->wl, read_region());
}

static void run_modal(void)
{
	xdg_dialog_v1_set_modal(xdg_wm_dialog_v1_get_xdg_dialog(
		tool_bind(&xdg_wm_dialog_v1_interface, 1), surface_argument()->toplevel));
}

const struct tool_command wish_commands[] = {
	{ "keep-awake ID", run_keep_awake },
	{ "let-sleep", run_let_sleep },
	{ "take-shortcuts ID", run_take_shortcuts },
	{ "activate ID", run_activate },
	{ "export ID", run_export },
	{ "adopt ID PARENT-HANDLE", run_adopt },
	{ "input-region ID X Y WIDTH HEIGHT", run_input_region },
	{ "opaque-region ID X Y WIDTH HEIGHT", run_opaque_region },
	{ "modal ID", run_modal },
	{ 0 },
};
