#include "protocol/util/clock.h"
#include "tests/e2e/tools/swapper/swapper.h"
#include <mws.h>
#include <mws_vulkan.h>
#include <stdlib.h>

#define TITLE "swapper"
#define GREEN 0x00ff00

static struct mws_connection *session;
static struct mws_window *native;
static xcb_connection_t *x11;
static xcb_window_t toplevel, drawn, cover;

static void open_native(void)
{
	int width = tool_int(), height = tool_int();
	if (!(session = mws_connect()) ||
	    !(native = mws_window_create(session, TITLE, width, height)) || !mws_window_map(native))
		tool_die("%s", mws_get_error());
}

static void close_native(void)
{
	mws_window_destroy(native);
	native = NULL;
}

static void bind_native(void)
{
	VkMWSSurfaceCreateInfoMWS info = { VK_STRUCTURE_TYPE_MWS_SURFACE_CREATE_INFO_MWS,
					   .device = device, .initial_extent = { 1, 1 } };
	info.session_id = tool_int() + (native ? mws_get_session_id(session) : 0);
	info.window_id = tool_int() + (native ? mws_window_get_id(native) : 0);
	info.sctp_stream_id = tool_int() + (native ? mws_window_get_stream(native) : 0);
	VkSurfaceKHR made;
	VkResult result = mwsCreateMWSSurfaceMWS(instance, &info, NULL, &made);
	if (result == VK_SUCCESS)
		surface = made;
	tool_say("bound %d", result);
}

/* Without a colour it has no background, as games' windows often do not. */
static xcb_window_t make_window(xcb_window_t parent, xcb_rectangle_t box, uint32_t colour)
{
	xcb_window_t id = xcb_generate_id(x11);
	uint32_t values[] = { colour,
			      XCB_EVENT_MASK_BUTTON_PRESS | XCB_EVENT_MASK_STRUCTURE_NOTIFY };
	xcb_create_window(x11, XCB_COPY_FROM_PARENT, id, parent, box.x, box.y, box.width,
			  box.height, 0, XCB_WINDOW_CLASS_INPUT_OUTPUT, XCB_COPY_FROM_PARENT,
			  (colour ? XCB_CW_BACK_PIXEL : XCB_CW_BACK_PIXMAP) | XCB_CW_EVENT_MASK,
			  values);
	return id;
}

static void open_x11(void)
{
	int width = tool_int(), height = tool_int(), margin = tool_int();
	x11 = xcb_connect(NULL, NULL);
	if (xcb_connection_has_error(x11))
		tool_die("cannot reach the X server");
	xcb_window_t root = xcb_setup_roots_iterator(xcb_get_setup(x11)).data->root;
	drawn = toplevel =
		make_window(root, (xcb_rectangle_t){ 0, 0, width, height }, margin > 0 ? GREEN : 0);
	xcb_change_property(x11, XCB_PROP_MODE_REPLACE, toplevel, XCB_ATOM_WM_NAME, XCB_ATOM_STRING,
			    8, sizeof(TITLE) - 1, TITLE);
	if (margin >= 0) {
		drawn = make_window(toplevel,
				    (xcb_rectangle_t){ 0, margin, width, height - margin }, 0);
		xcb_map_window(x11, drawn);
	}
	tool_say("bound %d",
		 vkCreateXcbSurfaceKHR(instance,
				       &(VkXcbSurfaceCreateInfoKHR){
					       VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR,
					       .connection = x11, .window = drawn },
				       NULL, &surface));
}

static void map_x11(void)
{
	(tool_int() ? xcb_map_window : xcb_unmap_window)(x11, toplevel);
}

static void cover_x11(void)
{
	cover = make_window(tool_int() ? toplevel : drawn, (xcb_rectangle_t){ 10, 10, 20, 20 },
			    GREEN);
	xcb_map_window(x11, cover);
}

static void uncover_x11(void)
{
	xcb_unmap_window(x11, cover);
}

static void report_x11(const xcb_generic_event_t *event)
{
	const xcb_button_press_event_t *press = (const void *)event;
	const xcb_configure_notify_event_t *configure = (const void *)event;
	if (!event->response_type)
		tool_die("an X11 error reached the program");
	else if (event->response_type == XCB_BUTTON_PRESS)
		tool_say("button %d %d", press->event_x, press->event_y);
	else if (event->response_type == XCB_CONFIGURE_NOTIFY)
		tool_say("size %d %d", configure->width, configure->height);
}

int64_t windows_poll(int64_t now_us)
{
	for (struct mws_event event; session && mws_next_event(session, &event, 0) > 0;) {
		if (event.type == MWS_EVENT_ERROR)
			tool_say("error %d %s", event.error.code, event.error.text);
		else if (event.type == MWS_EVENT_CONFIGURE)
			tool_say("size %d %d", event.configure.width, event.configure.height);
		else if (event.type == MWS_EVENT_REVOKED)
			tool_say("revoked");
	}
	if (x11)
		xcb_flush(x11);
	for (xcb_generic_event_t *event; x11 && (event = xcb_poll_for_event(x11)); free(event))
		report_x11(event);
	return now_us + 10 * MWS_MS;
}

void windows_finish(void)
{
	mws_disconnect(session);
	xcb_disconnect(x11);
}

const struct tool_command window_commands[] = {
	{ "native WIDTH HEIGHT", open_native },
	/* Each is added to the right number. */
	{ "bind SESSION_ERROR WINDOW_ERROR STREAM_ERROR", bind_native },
	{ "close", close_native },
	/* With a margin that is not negative, it draws in a child that starts so far down. */
	{ "x11 WIDTH HEIGHT MARGIN", open_x11 },
	{ "map MAPPED", map_x11 },
	{ "cover AS_SIBLING", cover_x11 },
	{ "uncover", uncover_x11 },
	{ 0 },
};
