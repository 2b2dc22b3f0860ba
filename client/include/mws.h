/*
 * libmws: windows, input, drawing and sound for a program that runs in a Mercurius session.
 * Build with `pkg-config --cflags --libs mws`. See libmws(3) for a whole program.
 *
 * A connection and its windows belong to one thread at a time. A function that fails returns
 * null, false or -1, and mws_get_error() then says why. Every function that destroys accepts null.
 *
 * To draw with Vulkan itself, rather than with lists, see <mws_vulkan.h>.
 */
#ifndef MWS_H
#define MWS_H

#include <mws_protocol.h>
#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* Why this thread's last failed call failed, in words for the user. */
const char *mws_get_error(void);

/* The connection */

struct mws_connection;

/* Connects to the session that the environment variable MWS_SOCKET names. */
struct mws_connection *mws_connect(void);
/* Destroys the connection's windows too. */
void mws_disconnect(struct mws_connection *connection);
uint32_t mws_get_session_id(const struct mws_connection *connection);
/*
 * For an event loop of your own. Other calls may read events and keep them, so take them all,
 * with a timeout of 0, before each wait for this descriptor to be readable.
 */
int mws_get_fd(const struct mws_connection *connection);

/* Windows */

struct mws_window;

/*
 * A top-level window, which shows once it is mapped and has a picture. The size is logical:
 * pixels at scale 1. It is only a wish, and MWS_EVENT_CONFIGURE gives the size to draw.
 */
struct mws_window *mws_window_create(struct mws_connection *connection, const char *title,
				     int width, int height);
/* Destroys its buffers, textures and pipelines too. No event names it afterwards. */
void mws_window_destroy(struct mws_window *window);
bool mws_window_map(struct mws_window *window);
/* Takes it off the screen. It keeps its picture and its objects. */
bool mws_window_unmap(struct mws_window *window);

/* Texts are UTF-8. The app id names the program's desktop file, and starts as the program's name.
 */
bool mws_window_set_title(struct mws_window *window, const char *title);
bool mws_window_set_app_id(struct mws_window *window, const char *app_id);
/* Logical sizes; 0 is no limit. */
bool mws_window_set_size_limits(struct mws_window *window, int min_width, int min_height,
				int max_width, int max_height);
/*
 * Asks the user's desktop for something. A move or a resize must answer a button that is still
 * down. edges is for a resize: 1 top, 2 bottom, 4 left and 8 right.
 */
bool mws_window_request(struct mws_window *window, enum MwsWindowAction action, unsigned edges);

/* The size to draw, in pixels, as of the last event that was taken. */
void mws_window_get_size(const struct mws_window *window, int *width, int *height);
/* These two, with the session's id, fill in VkMWSSurfaceCreateInfoMWS. */
uint32_t mws_window_get_id(const struct mws_window *window);
uint32_t mws_window_get_stream(const struct mws_window *window);

/* Events */

enum mws_event_type {
	/* The window's size, scale or states have changed. Each window starts with one. */
	MWS_EVENT_CONFIGURE,
	/* The last picture has been taken: an animation draws its next now. Slow while unseen. */
	MWS_EVENT_FRAME,
	/* The user asks to close the window. */
	MWS_EVENT_CLOSE,
	/* A window that loses the focus gets no releases: count every key as up. */
	MWS_EVENT_FOCUS,
	/* Keys do not repeat. */
	MWS_EVENT_KEY,
	MWS_EVENT_BUTTON,
	/* The pointer has entered the window, or moved. */
	MWS_EVENT_MOTION,
	/* The pointer has left: count every button as up. */
	MWS_EVENT_LEAVE,
	MWS_EVENT_SCROLL,
	/* All that was submitted before a call of mws_window_sync() has finished. */
	MWS_EVENT_SYNC,
	/* The window's renderer hung or failed, and its objects are gone. Define them anew. */
	MWS_EVENT_REVOKED,
	/* The session has refused something, and done none of it. */
	MWS_EVENT_ERROR,
};

/* Later versions may add types, which a program should ignore. Its texts last until the next. */
struct mws_event {
	enum mws_event_type type;
	struct mws_window *window; /* null for an error that concerns none */
	uint32_t time_ms; /* of input, on the terminal's clock */
	union {
		struct {
			int width, height; /* in pixels */
			float scale; /* pixels in a logical unit */
			uint32_t states; /* of enum MwsWindowState */
		} configure;
		struct {
			bool focused;
		} focus;
		struct {
			uint32_t code; /* its place on the keyboard, such as Linux's KEY_W */
			bool pressed;
			uint32_t keysym; /* its meaning in the user's layout, such as XKB_KEY_z */
			uint32_t modifiers; /* of enum MwsModifier */
			char text[16]; /* what it types, if anything */
		} key;
		/* For MWS_EVENT_BUTTON and MWS_EVENT_MOTION. */
		struct {
			float x, y; /* in pixels; a drag may leave the window */
			uint32_t button; /* such as Linux's BTN_LEFT */
			bool pressed;
		} pointer;
		struct {
			float x, y; /* the distance, in pixels */
		} scroll;
		struct {
			uint32_t serial;
		} sync;
		struct {
			enum MwsErrorCode code;
			const char *text;
		} error;
		uint64_t reserved[8];
	};
};

/*
 * Takes the next event, and waits up to timeout_ms for one, or for ever if that is negative.
 * Returns 1, or 0 if there was none, or -1 once the session is gone.
 */
int mws_next_event(struct mws_connection *connection, struct mws_event *event, int timeout_ms);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
