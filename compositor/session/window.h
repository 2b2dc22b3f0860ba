/*
 * Windows as terminals know them, whatever made them. A shell embeds a window in its own object
 * and fills in what the program says; each attachment follows it through its signals.
 */
#pragma once

#include "compositor/session/outputs.h"
#include "compositor/session/pacer.h"
#include "compositor/session/scene.h"
#include "compositor/session/surface.h"

/* A program that leaves input unanswered for this long is marked. */
#define WINDOW_HUNG_MS 5000
#define WINDOW_MAX_DIALOG_DEPTH 32

struct peer;
struct window;
struct wlr_keyboard;

struct windows {
	struct wl_list list; /* window.link, parents before their popups */
	struct outputs *outputs;
	/* Where to find Xwayland, whose surfaces count its screen's pixels. Both may be null. */
	struct wl_client *const *x11_client;
	const struct mws_msg_output *x11_screen;
	/* The last press, at any seat: the cause of any grab, move or resize. */
	struct {
		const struct peer *terminal; /* only to compare */
		uint32_t serial; /* as that terminal counts */
		bool by_guest; /* or so soon after a guest's that a program may still be at that */
		int64_t guest_us;
	} press;
	struct {
		struct wl_signal add; /* struct window */
		struct wl_signal describe; /* struct window, after its own signal */
		struct wl_signal remove; /* after it has left the list */
	} events;

	struct wl_event_loop *loop;
	uint32_t first_id, next_id;
	struct wl_listener surface_change;
	struct wl_listener output_change;
};

struct window_impl {
	/* The part that is not shadow, in the root surface's coordinates. */
	struct wlr_box (*get_geometry)(struct window *window);
	/* Null for a cursor. Closing a popup finishes its window before it returns. */
	void (*set_state)(struct window *window, const struct mws_msg_window_state *state);
	void (*close)(struct window *window);
	/* The keyboard or the pointer is about to enter it. May be null. */
	void (*enter)(struct window *window, bool keyboard);
	/* Asks whether its program is alive, and marks it if no answer comes. May be null. */
	void (*ping)(struct window *window);
	/* Its cover came, went or was committed. May be null. */
	void (*cover_change)(struct window *window);

	/* These are for a native window, whose program is no Wayland client. */
	/* Brings the scene up to date while there is no surface. False if it shows nothing. */
	bool (*render)(struct window *window, pixman_region32_t *damage);
	/* Frame callbacks are due. */
	void (*tick)(struct window *window);
	void (*input)(struct window *window, const struct mws_msg_input_event *event,
		      struct wlr_keyboard *keyboard);
};

struct window {
	/* The shell sets these before window_init. Only a popup has a parent. */
	const struct window_impl *impl;
	enum MwsWindowKind kind;
	struct wlr_surface *surface; /* a native window may have none */
	uint32_t x11_id; /* or 0 */
	bool counts_pixels; /* its surfaces' units are the monitor's pixels, at any scale */
	struct window *parent;
	pid_t pid; /* of its program, if that is not the surface's own client */
	/* MWS_CONFIGURE_WINDOW or MWS_POPUP_PLACE, less its window_id; of type 0 for neither. */
	struct mws_msg description;
	char title[MWS_MAX_TITLE + 1], app_id[MWS_MAX_TITLE + 1];
	/* The terminal's last state that the program has answered. */
	uint32_t state_serial;
	/* The state that the owner last gave it, if any, for the next to restore. */
	bool was_shown;
	struct mws_msg_window_state shown;
	int watchers, controllers; /* guests who see it, and those of them who have control */
	bool is_desktop; /* the screen of a whole desktop */
	/* Its monitor's index, and its scale if that is not the monitor's. Popups use neither. */
	size_t output;
	uint16_t scale;

	uint32_t id;
	const struct peer *opener; /* the terminal of the last press before it; only to compare */
	uint32_t marks; /* states that are added to a top-level's description */
	uint16_t stream;
	uint8_t *icon, icon_side; /* as in MWS_WINDOW_ICON */
	uint32_t icon_serial; /* counts its changes */
	struct wlr_surface *cover; /* see window_set_cover */
	struct scene scene;
	struct mws_msg_draw_shape shape; /* valid once the scene has an image */
	struct {
		struct wl_signal describe;
		struct wl_signal request; /* struct mws_msg_window_request */
		struct wl_signal update; /* its damage, a pixman_region32_t */
		struct wl_signal destroy;
	} events;

	struct windows *windows;
	struct wl_list link;
	struct pacer pacer;
	struct wl_event_source *idle, *timer;
	bool description_changed;
};

void windows_init(struct windows *windows, struct wl_event_loop *loop, struct surfaces *surfaces,
		  struct outputs *outputs);
void windows_finish(struct windows *windows);
/*
 * Finds the window that a terminal names, and refuses an id that was never this session's. One
 * that has gone gives null: the terminal may not have heard yet.
 */
bool windows_resolve(const struct windows *windows, uint32_t id, struct window **found,
		     struct mws_fault *fault);
/* Null if there is none. */
struct window *windows_find(const struct windows *windows, uint32_t id);
struct window *windows_find_surface(const struct windows *windows, const struct wlr_surface *root);
bool windows_have_toplevel(const struct windows *windows);
void windows_dismiss_popups(struct windows *windows);
/* Dismisses the popups that it opened, and leaves nothing to compare it with. */
void windows_forget_terminal(struct windows *windows, const struct peer *terminal);

/* Fails past the limits on windows. */
bool window_init(struct window *window, struct windows *windows, struct mws_error *error);
/* Dismisses its popups first, and zeroes it. Does nothing to a window whose id is 0. */
void window_finish(struct window *window);

/* The top-level of a popup; any other window is its own. */
const struct window *window_get_root(const struct window *window);
/* Null unless it is a dialog of a window that is open. */
struct window *window_get_dialog_parent(const struct window *window);
/* Whether scene and shape hold a picture, and agree: a commit that showed nothing can part them. */
bool window_has_picture(const struct window *window);
const struct output *window_get_output(const struct window *window);
/* In 120ths. */
int window_get_scale(const struct window *window);
/* Takes what the terminal's desktop has decided. */
void window_set_state(struct window *window, const struct mws_msg_window_state *state);
/* Either may be below 0. For guests, a window draws and takes keys while its owner is elsewhere. */
void window_add_guests(struct window *window, int watchers, int controllers);

/* Between its surfaces' units and the terminal's. These need only windows and surface set. */
int window_to_logical(const struct window *window, int length);
int window_from_logical(const struct window *window, int length);

/* Keeps the texts, which may be null, in a form that is safe to show, and points info at them. */
void window_name(struct window *window, struct mws_msg_configure_window *info, const char *title,
		 const char *app_id);
bool window_limits_differ(const struct window *window, const struct mws_msg_configure_window *info);
void window_set_icon(struct window *window, int side, const uint8_t *pixels);
/* Sets those of its marks that mask names. */
void window_mark(struct window *window, uint32_t mask, uint32_t states);
void window_kill(const struct window *window);
/* Passes a program's wish to the terminal. False if nobody heard it. */
bool window_request(struct window *window, struct mws_msg_window_request request);
/* Its description changed. Terminals hear of it with the next frame, which bounds the rate. */
void window_describe(struct window *window);
/* Its geometry changed without a commit. */
void window_refresh(struct window *window);
/*
 * While a cover has a buffer, it is the picture, in place of the surface that still takes the
 * input. Set it again after each of its commits, and to null before it goes.
 */
void window_set_cover(struct window *window, struct wlr_surface *cover);
/* The surface that is shown; null if a native window has none. */
struct wlr_surface *window_get_picture(const struct window *window);
void window_set_busy(struct window *window, bool busy);
void window_set_hidden(struct window *window, bool hidden);
/* Input went to this window: lets it, and its popups and parents, draw the answer at once. */
void window_note_input(struct window *window, bool press);
