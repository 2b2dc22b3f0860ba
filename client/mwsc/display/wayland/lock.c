#include "client/mwsc/display/wayland/lock.h"

#include "client/mwsc/display/wayland/input.h"

static void handle_locked(void *data, struct zwp_locked_pointer_v1 *locked)
{
	struct lock *lock = data;
	pointer_report_lock(lock->pointer, &lock->asked, true);
}

static void handle_unlocked(void *data, struct zwp_locked_pointer_v1 *locked)
{
	struct lock *lock = data;
	pointer_report_lock(lock->pointer, &lock->asked, false);
}

static const struct zwp_locked_pointer_v1_listener locked_listener = {
	.locked = handle_locked,
	.unlocked = handle_unlocked,
};

static void handle_confined(void *data, struct zwp_confined_pointer_v1 *confined)
{
	handle_locked(data, NULL);
}

static void handle_unconfined(void *data, struct zwp_confined_pointer_v1 *confined)
{
	handle_unlocked(data, NULL);
}

static const struct zwp_confined_pointer_v1_listener confined_listener = {
	.confined = handle_confined,
	.unconfined = handle_unconfined,
};

/* A hint and a region take effect with a commit, which the program may never cause. */
static void ask_lock(struct lock *lock, const struct mws_msg_pointer_lock *wish,
		     struct wl_surface *surface)
{
	if (!lock->locked) {
		lock->locked = zwp_pointer_constraints_v1_lock_pointer(
			lock->globals->constraints, surface, lock->wl_pointer, NULL,
			ZWP_POINTER_CONSTRAINTS_V1_LIFETIME_PERSISTENT);
		zwp_locked_pointer_v1_add_listener(lock->locked, &locked_listener, lock);
	} else if (wish->hint_x == lock->asked.hint_x && wish->hint_y == lock->asked.hint_y) {
		return;
	}
	if (wish->has_hint)
		zwp_locked_pointer_v1_set_cursor_position_hint(lock->locked, wish->hint_x,
							       wish->hint_y);
	wl_surface_commit(surface);
}

static void ask_confinement(struct lock *lock, const struct mws_msg_pointer_lock *wish,
			    struct wl_surface *surface)
{
	const struct mws_msg_pointer_lock *asked = &lock->asked;
	if (lock->confined && wish->x == asked->x && wish->y == asked->y &&
	    wish->width == asked->width && wish->height == asked->height)
		return;
	struct wl_region *region = wl_compositor_create_region(lock->globals->compositor);
	wl_region_add(region, wish->x, wish->y, wish->width, wish->height);
	if (lock->confined) {
		zwp_confined_pointer_v1_set_region(lock->confined, region);
	} else {
		lock->confined = zwp_pointer_constraints_v1_confine_pointer(
			lock->globals->constraints, surface, lock->wl_pointer, region,
			ZWP_POINTER_CONSTRAINTS_V1_LIFETIME_PERSISTENT);
		zwp_confined_pointer_v1_add_listener(lock->confined, &confined_listener, lock);
	}
	wl_region_destroy(region);
	wl_surface_commit(surface);
}

void lock_update(struct lock *lock)
{
	if (!lock->pointer || !lock->globals->constraints)
		return;
	struct mws_msg_pointer_lock wish = pointer_get_lock(lock->pointer);
	struct wl_surface *surface =
		wish.lock ? input_find_surface(lock->pointer->input, wish.window_id) : NULL;
	if (!surface || wish.window_id != lock->asked.window_id || wish.lock != lock->asked.lock)
		lock_finish(lock);
	if (!surface)
		return;
	if (wish.lock == MWS_POINTER_LOCKED)
		ask_lock(lock, &wish, surface);
	else
		ask_confinement(lock, &wish, surface);
	lock->asked = wish;
}

void lock_init(struct lock *lock, struct pointer *pointer, const struct globals *globals,
	       struct wl_pointer *wl_pointer)
{
	*lock = (struct lock){ .pointer = pointer, .globals = globals, .wl_pointer = wl_pointer };
}

void lock_finish(struct lock *lock)
{
	if (!lock->asked.lock)
		return;
	if (lock->locked)
		zwp_locked_pointer_v1_destroy(lock->locked);
	if (lock->confined)
		zwp_confined_pointer_v1_destroy(lock->confined);
	pointer_report_lock(lock->pointer, &lock->asked, false);
	lock_init(lock, lock->pointer, lock->globals, lock->wl_pointer);
}
