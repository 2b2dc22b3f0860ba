#include "client/mwsc/display/wayland/globals.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* Each global: where it is kept, the newest version that we know, and whether we must have it. */
static const struct wanted {
	const struct wl_interface *interface;
	size_t offset;
	uint32_t version;
	bool needed;
} wanted[] = {
#define GLOBAL(interface, member) &interface##_interface, offsetof(struct globals, member)
	{ GLOBAL(wl_compositor, compositor), 5, true },
	{ GLOBAL(wl_shm, shm), 1, true },
	{ GLOBAL(xdg_wm_base, wm_base), 6, true },
	{ GLOBAL(wl_data_device_manager, data_devices), 3, false },
	{ GLOBAL(wp_cursor_shape_manager_v1, cursor_shapes), 1, false },
	{ GLOBAL(wp_fractional_scale_manager_v1, fractional_scales), 1, false },
	{ GLOBAL(wp_viewporter, viewporter), 1, false },
	{ GLOBAL(xdg_activation_v1, activation), 1, false },
	{ GLOBAL(xdg_toplevel_icon_manager_v1, icons), 1, false },
	{ GLOBAL(xdg_wm_dialog_v1, dialogs), 1, false },
	{ GLOBAL(zwp_idle_inhibit_manager_v1, idle_inhibitors), 1, false },
	{ GLOBAL(zwp_keyboard_shortcuts_inhibit_manager_v1, shortcuts_inhibitors), 1, false },
	{ GLOBAL(zwp_pointer_constraints_v1, constraints), 1, false },
	{ GLOBAL(zwp_pointer_gestures_v1, gestures), 3, false },
	{ GLOBAL(zwp_primary_selection_device_manager_v1, primary_devices), 1, false },
	{ GLOBAL(zwp_relative_pointer_manager_v1, relative_pointers), 1, false },
	{ GLOBAL(zwp_tablet_manager_v2, tablets), 1, false },
	{ GLOBAL(zwp_text_input_manager_v3, text_inputs), 1, false },
	{ GLOBAL(zxdg_decoration_manager_v1, decorations), 1, false },
	{ GLOBAL(zxdg_output_manager_v1, xdg_outputs), 3, false },
};

static struct wl_proxy *get(const struct globals *globals, const struct wanted *global)
{
	struct wl_proxy *proxy;
	memcpy(&proxy, (const char *)globals + global->offset, sizeof(proxy));
	return proxy;
}

static void handle_global(void *data, struct wl_registry *registry, uint32_t name,
			  const char *interface, uint32_t version)
{
	for (const struct wanted *global = wanted; global < wanted + MWS_LENGTH(wanted); global++) {
		if (strcmp(interface, global->interface->name) != 0 || get(data, global))
			continue;
		void *proxy = wl_registry_bind(registry, name, global->interface,
					       MWS_MIN(version, global->version));
		memcpy((char *)data + global->offset, &proxy, sizeof(proxy));
	}
}

static void handle_global_remove(void *data, struct wl_registry *registry, uint32_t name)
{
}

static const struct wl_registry_listener registry_listener = {
	.global = handle_global,
	.global_remove = handle_global_remove,
};

static void handle_ping(void *data, struct xdg_wm_base *wm_base, uint32_t serial)
{
	xdg_wm_base_pong(wm_base, serial);
}

static const struct xdg_wm_base_listener wm_base_listener = { .ping = handle_ping };

MWS_PRINTF(1, 0)
static void handle_log(const char *format, va_list args)
{
	mws_vlog(MWS_LOG_DEBUG, format, args);
}

static const char *const tag = "mwsc";

void globals_tag(void *proxy)
{
	wl_proxy_set_tag(proxy, &tag);
}

bool globals_is_ours(void *proxy)
{
	return wl_proxy_get_tag(proxy) == &tag;
}

bool globals_init(struct globals *globals, struct mws_error *error)
{
	wl_log_set_handler_client(handle_log);
	*globals = (struct globals){ .display = wl_display_connect(NULL) };
	if (!globals->display) {
		const char *name = getenv("WAYLAND_DISPLAY");
		return name ? mws_fail(error, "cannot open the Wayland display %s: %s", name,
				       strerror(errno))
			    : mws_fail(error, "WAYLAND_DISPLAY is not set");
	}
	globals->registry = wl_display_get_registry(globals->display);
	wl_registry_add_listener(globals->registry, &registry_listener, globals);
	if (wl_display_roundtrip(globals->display) < 0)
		return mws_fail(error, "the Wayland compositor hung up");
	for (size_t i = 0; i < MWS_LENGTH(wanted); i++)
		if (wanted[i].needed && !get(globals, &wanted[i]))
			return mws_fail(error, "the Wayland compositor has no %s",
					wanted[i].interface->name);
	if (wl_compositor_get_version(globals->compositor) < WL_SURFACE_DAMAGE_BUFFER_SINCE_VERSION)
		return mws_fail(error, "the Wayland compositor is too old");
	xdg_wm_base_add_listener(globals->wm_base, &wm_base_listener, NULL);
	return true;
}

void globals_finish(struct globals *globals)
{
	if (!globals->display)
		return;
	for (size_t i = 0; i < MWS_LENGTH(wanted); i++)
		if (get(globals, &wanted[i]))
			wl_proxy_destroy(get(globals, &wanted[i]));
	wl_registry_destroy(globals->registry);
	wl_display_disconnect(globals->display);
}
