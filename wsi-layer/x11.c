#include "wsi-layer/x11.h"

#include <stdlib.h>

/* Past these, the window is a widget among many, and looking costs more than it could gain. */
#define MAX_NESTING 8
#define MAX_NEIGHBOURS 32
#define OPAQUE_DEPTH 24

/* Errors come to us, and never to the program's handler. */
#define REPLY(request, connection, cookie) xcb_##request##_reply(connection, cookie, forget(&error))

static xcb_generic_error_t **forget(xcb_generic_error_t **error)
{
	free(*error);
	*error = NULL;
	return error;
}

struct node {
	xcb_get_geometry_reply_t *box;
	xcb_query_tree_reply_t *tree;
};

static bool node_init(struct node *node, xcb_connection_t *connection, xcb_window_t window)
{
	xcb_generic_error_t *error = NULL;
	xcb_get_geometry_cookie_t box = xcb_get_geometry(connection, window);
	xcb_query_tree_cookie_t tree = xcb_query_tree(connection, window);
	node->box = REPLY(get_geometry, connection, box);
	node->tree = REPLY(query_tree, connection, tree);
	forget(&error);
	return node->box && node->tree;
}

static void node_finish(struct node *node)
{
	free(node->box);
	free(node->tree);
}

/* Toolkits keep a window of one pixel for the focus, which nobody will miss. */
static bool shows_in(xcb_connection_t *connection, xcb_window_t window, VkExtent2D extent)
{
	xcb_generic_error_t *error = NULL;
	xcb_get_window_attributes_cookie_t asked = xcb_get_window_attributes(connection, window);
	xcb_get_geometry_reply_t *box =
		REPLY(get_geometry, connection, xcb_get_geometry(connection, window));
	xcb_get_window_attributes_reply_t *is = REPLY(get_window_attributes, connection, asked);
	forget(&error);
	bool shows = box && is && is->map_state != XCB_MAP_STATE_UNMAPPED &&
		is->_class == XCB_WINDOW_CLASS_INPUT_OUTPUT && box->width * box->height > 1 &&
		box->x < (int)extent.width && box->x + box->width + 2 * box->border_width > 0 &&
		box->y < (int)extent.height && box->y + box->height + 2 * box->border_width > 0;
	free(box);
	free(is);
	return shows;
}

/* child is the next on the way to the game's window, or 0 if node is that. */
static const char *find_obstacle(xcb_connection_t *connection, const struct node *node,
				 xcb_window_t child, VkExtent2D extent)
{
	if (node->box->width != extent.width || node->box->height != extent.height ||
	    (node->tree->parent != node->tree->root &&
	     (node->box->x || node->box->y || node->box->border_width)))
		return "it does not fill its top-level";
	if (node->box->depth != OPAQUE_DEPTH)
		return "it is not of 24 bits";
	int count = xcb_query_tree_children_length(node->tree);
	if (count > MAX_NEIGHBOURS)
		return "it is one of many windows";
	/* They are listed from the bottom up. */
	const xcb_window_t *children = xcb_query_tree_children(node->tree);
	for (int i = count - 1; i >= 0 && children[i] != child; i--)
		if (shows_in(connection, children[i], extent))
			return "another window covers it";
	return child && !shows_in(connection, child, extent) ? "it is hidden" : NULL;
}

struct x11_place x11_locate(xcb_connection_t *connection, xcb_window_t window)
{
	struct x11_place place = { 0 };
	xcb_window_t child = 0;
	for (int depth = 0; window && !place.toplevel && depth < MAX_NESTING; depth++) {
		struct node node;
		xcb_window_t parent = 0;
		if (node_init(&node, connection, window)) {
			if (!child)
				place.extent = (VkExtent2D){ node.box->width, node.box->height };
			if (!place.obstacle)
				place.obstacle =
					find_obstacle(connection, &node, child, place.extent);
			parent = node.tree->parent;
			if (parent == node.tree->root)
				place.toplevel = window;
		}
		node_finish(&node);
		child = window;
		window = parent;
	}
	if (!place.toplevel)
		place.obstacle = "it has no top-level";
	return place;
}

void x11_paint_black(xcb_connection_t *connection, xcb_window_t window, VkExtent2D extent)
{
	xcb_gcontext_t context = xcb_generate_id(connection);
	xcb_rectangle_t all = { 0, 0, extent.width, extent.height };
	xcb_discard_reply(connection,
			  xcb_create_gc_checked(connection, context, window, 0, NULL).sequence);
	xcb_discard_reply(
		connection,
		xcb_poly_fill_rectangle_checked(connection, window, context, 1, &all).sequence);
	xcb_discard_reply(connection, xcb_free_gc_checked(connection, context).sequence);
	xcb_flush(connection);
}
