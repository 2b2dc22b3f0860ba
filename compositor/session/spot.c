#include "compositor/session/spot.h"

#include <wlr/types/wlr_compositor.h>

struct search {
	const struct wlr_surface *wanted;
	struct wlr_surface *found;
	int x, y;
};

static void search_surface(struct wlr_surface *surface, int x, int y, void *data)
{
	struct search *search = data;
	if (surface == search->wanted)
		*search = (struct search){ surface, surface, x, y };
}

static struct search find(const struct window *window, const struct wlr_surface *surface)
{
	struct search search = { .wanted = surface };
	if (window->surface)
		wlr_surface_for_each_surface(window->surface, search_surface, &search);
	return search;
}

static struct spot on_root(const struct window *window, wl_fixed_t x, wl_fixed_t y)
{
	return (struct spot){
		window->surface,
		wl_fixed_to_double(window_from_logical(window, x)) + window->scene.bounds.x,
		wl_fixed_to_double(window_from_logical(window, y)) + window->scene.bounds.y,
	};
}

struct spot spot_at(const struct window *window, wl_fixed_t x, wl_fixed_t y)
{
	struct spot spot = on_root(window, x, y);
	if (spot.surface)
		spot.surface =
			wlr_surface_surface_at(spot.surface, spot.x, spot.y, &spot.x, &spot.y);
	return spot;
}

struct spot spot_on(const struct window *window, const struct wlr_surface *surface, wl_fixed_t x,
		    wl_fixed_t y)
{
	struct search search = find(window, surface);
	struct spot root = on_root(window, x, y);
	return (struct spot){ search.found, root.x - search.x, root.y - search.y };
}

static int to_window(const struct window *window, int64_t length, int least)
{
	int logical = window_to_logical(window, MWS_CLAMP(length, INT32_MIN, INT32_MAX));
	return MWS_CLAMP(logical, least, INT16_MAX);
}

struct wlr_box spot_box_to_window(const struct window *window, const struct wlr_surface *surface,
				  struct wlr_box box)
{
	struct search search = find(window, surface);
	const struct wlr_box *bounds = &window->scene.bounds;
	return (struct wlr_box){
		.x = to_window(window, (int64_t)box.x + search.x - bounds->x, INT16_MIN),
		.y = to_window(window, (int64_t)box.y + search.y - bounds->y, INT16_MIN),
		.width = to_window(window, box.width, 0),
		.height = to_window(window, box.height, 0),
	};
}
