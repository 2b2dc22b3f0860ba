/* Where wlroots versions differ. */
#pragma once

#include <wlr/types/wlr_xdg_shell.h>
#include <wlr/version.h>

static inline struct wlr_box compat_xdg_geometry(struct wlr_xdg_surface *surface)
{
#if WLR_VERSION_MINOR >= 19
	return surface->geometry;
#else
	struct wlr_box box;
	wlr_xdg_surface_get_geometry(surface, &box);
	return box;
#endif
}

static inline struct wlr_box compat_surface_extents(struct wlr_surface *surface)
{
	struct wlr_box box;
#if WLR_VERSION_MINOR >= 19
	wlr_surface_get_extents(surface, &box);
#else
	wlr_surface_get_extends(surface, &box);
#endif
	return box;
}
