/* The connection to the user's compositor, and what it offers. */
#pragma once

#include "protocol/util/log.h"
#include <wayland-client.h>

#include "cursor-shape-v1-client.h"
#include "fractional-scale-v1-client.h"
#include "idle-inhibit-unstable-v1-client.h"
#include "keyboard-shortcuts-inhibit-unstable-v1-client.h"
#include "pointer-constraints-unstable-v1-client.h"
#include "pointer-gestures-unstable-v1-client.h"
#include "primary-selection-unstable-v1-client.h"
#include "relative-pointer-unstable-v1-client.h"
#include "tablet-unstable-v2-client.h"
#include "text-input-unstable-v3-client.h"
#include "viewporter-client.h"
#include "xdg-activation-v1-client.h"
#include "xdg-decoration-unstable-v1-client.h"
#include "xdg-dialog-v1-client.h"
#include "xdg-output-unstable-v1-client.h"
#include "xdg-shell-client.h"
#include "xdg-toplevel-icon-v1-client.h"

struct globals {
	struct wl_display *display;
	struct wl_registry *registry;
	struct wl_compositor *compositor;
	struct wl_shm *shm;
	struct xdg_wm_base *wm_base;
	/* These may be null. */
	struct wl_data_device_manager *data_devices;
	struct zwp_primary_selection_device_manager_v1 *primary_devices;
	struct xdg_activation_v1 *activation;
	struct xdg_toplevel_icon_manager_v1 *icons;
	struct xdg_wm_dialog_v1 *dialogs;
	struct zwp_idle_inhibit_manager_v1 *idle_inhibitors;
	struct zwp_keyboard_shortcuts_inhibit_manager_v1 *shortcuts_inhibitors;
	struct zwp_pointer_constraints_v1 *constraints;
	struct zwp_pointer_gestures_v1 *gestures;
	struct zwp_relative_pointer_manager_v1 *relative_pointers;
	struct zwp_tablet_manager_v2 *tablets;
	struct zwp_text_input_manager_v3 *text_inputs;
	struct wp_viewporter *viewporter;
	struct wp_fractional_scale_manager_v1 *fractional_scales;
	struct wp_cursor_shape_manager_v1 *cursor_shapes;
	struct zxdg_decoration_manager_v1 *decorations;
	struct zxdg_output_manager_v1 *xdg_outputs;
};

bool globals_init(struct globals *globals, struct mws_error *error);
void globals_finish(struct globals *globals);

/* Events can name objects that libdecor made. Only those that bear our tag hold our data. */
void globals_tag(void *proxy);
bool globals_is_ours(void *proxy);
