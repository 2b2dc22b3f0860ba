/*
 * Windows made with MWS_CREATE_WINDOW, by a program at MWS_SOCKET or by a terminal. Their picture
 * comes from a Vulkan swapchain's wl_surface, or from the lists of MWS_VK_SUBMIT.
 */
#pragma once

#include "compositor/session/native/renderer.h"
#include "compositor/session/window.h"

struct natives {
	uint32_t session_id, seat_id;

	struct windows *windows;
	struct wl_list owners; /* native_owner.link */
	struct renderers renderers;
};

/* Whoever makes windows, and alone may work them. */
struct native_owner {
	struct natives *natives;
	struct peer *peer;
	pid_t pid; /* 0 for a terminal, which hears of its windows as of any other */
	struct wl_list windows; /* native.link */
	struct wl_list link;
};

struct native {
	struct window window;
	struct {
		struct wl_signal resize; /* told.width or told.height has changed */
		/* The window lets go of its surface, whose swapchain is of no more use. */
		struct wl_signal revoke;
	} events;

	struct native_owner *owner;
	struct wl_list link;
	struct mws_msg_configure_window wishes; /* the owner's; texts are in window */
	struct mws_msg_window_state state; /* the terminal's last */
	int width, height; /* logical; for when the terminal leaves the choice to us */
	struct mws_msg_configure_window told; /* to the owner */
	struct renderer *renderer;
	/* The last list's picture, or a placeholder; and what of it the scene has yet to take. */
	pixman_image_t *image;
	pixman_region32_t damage;
	/* While its program has yet to read a press: a timer, and how long it has run. */
	struct wl_event_source *patience;
	int waited_ms;
	bool focused, frame_owed;
	struct wl_listener surface_commit;
	struct wl_listener surface_destroy;
};

void natives_init(struct natives *natives, struct windows *windows);
void natives_finish(struct natives *natives);

/*
 * The window that a process names in VkMWSSurfaceCreateInfoMWS, if it made that window and all
 * three numbers are right. Otherwise null, and the process is sent error 702, whatever was wrong.
 */
struct native *natives_find(struct natives *natives, pid_t pid, uint32_t session_id,
			    uint32_t window_id, uint32_t stream);
/*
 * Makes a surface the window's picture until either is destroyed, at one pixel for each of its
 * units. False if the window has a surface already, or has been sent a list.
 */
bool native_bind_surface(struct native *native, struct wlr_surface *surface);
/* Frees the window for another surface. The last picture stays. */
void native_unbind_surface(struct native *native);
/* Sends its owner MWS_SWAPCHAIN_REVOKED. */
void native_report_revoked(const struct native *native);

void native_owner_init(struct native_owner *owner, struct natives *natives, struct peer *peer,
		       pid_t pid);
/* Destroys its windows. */
void native_owner_finish(struct native_owner *owner);
/* Takes the messages about windows and rendering; refuses any other. */
bool native_owner_handle(struct native_owner *owner, const struct mws_msg *msg,
			 struct mws_fault *fault);
