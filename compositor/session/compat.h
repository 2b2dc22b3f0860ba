/* Where wlroots versions differ. */
#pragma once

#include <wlr/types/wlr_tablet_v2.h>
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

static inline bool compat_accepts_touch(struct wlr_seat *seat, struct wlr_surface *surface)
{
#if WLR_VERSION_MINOR >= 19
	return wlr_surface_accepts_touch(surface, seat);
#else
	return wlr_surface_accepts_touch(seat, surface);
#endif
}

static inline bool compat_accepts_tablet(struct wlr_tablet_v2_tablet *tablet,
					 struct wlr_surface *surface)
{
#if WLR_VERSION_MINOR >= 19
	return wlr_surface_accepts_tablet_v2(surface, tablet);
#else
	return wlr_surface_accepts_tablet_v2(tablet, surface);
#endif
}
