/*
 * libmws: windows, input, drawing and sound for a program that runs in a Mercurius session.
 * Build with `pkg-config --cflags --libs mws`. The manual's programs.md is a guide.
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

/*
 * Drawing. A list holds operations for the session to run with Vulkan: first any that define and
 * write objects, and then perhaps one picture, from mws_list_begin() to mws_list_present().
 *
 * The session checks a whole list before it runs any of it, and a fault comes back as
 * MWS_EVENT_ERROR. A program numbers each window's objects itself, from 1 to
 * MWS_MAX_RENDER_OBJECTS. <mws_protocol.h> has the other limits.
 */

struct mws_list;

struct mws_pipeline {
	/*
	 * SPIR-V for Vulkan 1.1, with sizes in bytes. Both may use the push constants, and one
	 * sampler2D at set 0 and binding 0.
	 */
	const uint32_t *vertex_shader, *fragment_shader;
	size_t vertex_shader_size, fragment_shader_size;
	/* The floats, 1 to 4, at each input location; 0 ends them. A buffer holds them unpadded. */
	uint8_t attributes[MWS_MAX_ATTRIBUTES];
	enum MwsTopology topology;
	enum MwsBlend blend;
	unsigned flags; /* of enum MwsPipelineFlag */
};

struct mws_list *mws_list_create(void);
void mws_list_destroy(struct mws_list *list);

/* These copy what they are given. One that fails makes mws_window_submit() fail. */

/* Vertices, which start as zeros. */
void mws_list_define_buffer(struct mws_list *list, unsigned id, size_t size);
/* Indices cannot be changed. Every one must be within the buffer that it is drawn with. */
void mws_list_define_indices(struct mws_list *list, unsigned id, const uint32_t *indices,
			     size_t count);
/* A pixel is four bytes: red, green, blue and alpha. flags are of enum MwsTextureFlag. */
void mws_list_define_texture(struct mws_list *list, unsigned id, int width, int height,
			     unsigned flags);
void mws_list_define_pipeline(struct mws_list *list, unsigned id,
			      const struct mws_pipeline *pipeline);
void mws_list_write_buffer(struct mws_list *list, unsigned id, size_t offset, const void *data,
			   size_t size);
void mws_list_write_texture(struct mws_list *list, unsigned id, int x, int y, int width, int height,
			    const void *pixels);

/* Starts a picture. It holds the window's last if that had this size, and is otherwise black. */
void mws_list_begin(struct mws_list *list, int width, int height);
/* Confines what follows. Only what was within a scissor is read back, so a small one is cheap. */
void mws_list_scissor(struct mws_list *list, int x, int y, int width, int height);
/* The colour is 0xRRGGBB. */
void mws_list_clear(struct mws_list *list, uint32_t color);
/* 0 stands for a buffer, indices or a texture that is not needed. */
void mws_list_bind(struct mws_list *list, unsigned pipeline, unsigned buffer, unsigned indices,
		   unsigned texture);
/* Sets the first bytes of the push constants. */
void mws_list_push(struct mws_list *list, const void *data, size_t size);
/* first and count are of indices if any are bound, and otherwise of vertices. */
void mws_list_draw(struct mws_list *list, uint32_t first, uint32_t count, uint32_t first_instance,
		   uint32_t instances);
void mws_list_present(struct mws_list *list);

/* Sends the list, and empties it whether or not that succeeds. It does not wait for it to run. */
bool mws_window_submit(struct mws_window *window, struct mws_list *list);
/* Asks for an MWS_EVENT_SYNC with this serial. */
bool mws_window_sync(struct mws_window *window, uint32_t serial);
/* Frees an object, after the lists already sent. An id of 0 frees all, and the renderer too. */
bool mws_window_destroy_object(struct mws_window *window, unsigned id);

/* Sound. It plays at the terminal, mixed with the session's other sound. */

struct mws_sound;

/*
 * Writes the next frames, each of a float from -1 to 1 for every channel. It is called on a thread
 * of the library's, about every five milliseconds, and must not block.
 */
typedef void mws_sound_fill(void *data, float *samples, size_t frames);

/* channels is 1, or 2 for left and right. Mixers show the name. It starts to play at once. */
struct mws_sound *mws_sound_create(const char *name, int rate, int channels, mws_sound_fill *fill,
				   void *data);
/* fill has returned for the last time when this does. */
void mws_sound_destroy(struct mws_sound *sound);
/* fill does not run between these two, so what it reads may be changed. */
void mws_sound_lock(struct mws_sound *sound);
void mws_sound_unlock(struct mws_sound *sound);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
