#include "compositor/session/lock.h"

#include "compositor/session/hook.h"
#include "compositor/session/spot.h"
#include <wlr/types/wlr_relative_pointer_v1.h>

static wl_fixed_t hint_to_window(const struct window *window, int origin, double offset)
{
	wl_fixed_t fixed = wl_fixed_from_double(MWS_CLAMP(offset, INT16_MIN, INT16_MAX));
	return wl_fixed_from_int(origin) + window_to_logical(window, fixed);
}

static struct mws_msg_pointer_lock describe(const struct lock *lock)
{
	const struct wlr_pointer_constraint_v1 *wish = lock->wish;
	const struct window *window = wish
		? windows_find_surface(lock->windows, wlr_surface_get_root_surface(wish->surface))
		: NULL;
	if (!window)
		return (struct mws_msg_pointer_lock){ .lock = MWS_POINTER_FREE };
	/* The region that it was made with counts at once, but wlroots keeps it for a commit. */
	bool is_new = !pixman_region32_not_empty(&wish->current.region) &&
		pixman_region32_not_empty(&wish->pending.region);
	const pixman_box32_t *area =
		pixman_region32_extents(is_new ? &wish->pending.region : &wish->region);
	struct wlr_box box = spot_box_to_window(
		window, wish->surface,
		(struct wlr_box){ area->x1, area->y1,
				  MWS_MIN((int64_t)area->x2 - area->x1, INT32_MAX),
				  MWS_MIN((int64_t)area->y2 - area->y1, INT32_MAX) });
	struct wlr_box origin = spot_box_to_window(window, wish->surface, (struct wlr_box){ 0 });
	return (struct mws_msg_pointer_lock){
		.window_id = window->id,
		.lock = wish->type == WLR_POINTER_CONSTRAINT_V1_LOCKED ? MWS_POINTER_LOCKED
								       : MWS_POINTER_CONFINED,
		.x = box.x,
		.y = box.y,
		.width = box.width,
		.height = box.height,
		.has_hint = wish->current.cursor_hint.enabled,
		.hint_x = hint_to_window(window, origin.x, wish->current.cursor_hint.x),
		.hint_y = hint_to_window(window, origin.y, wish->current.cursor_hint.y),
	};
}

static bool is_same_lock(const struct mws_msg_pointer_lock *a, const struct mws_msg_pointer_lock *b)
{
	return a->window_id == b->window_id && a->lock == b->lock;
}

static void tell(struct bulletin *bulletin)
{
	struct lock *lock = wl_container_of(bulletin, lock, bulletin);
	struct mws_msg msg = { .type = MWS_POINTER_LOCK, .pointer_lock = describe(lock) };
	struct mws_msg_pointer_lock *now = &msg.pointer_lock, *told = &lock->told;
	if (is_same_lock(now, told) && now->x == told->x && now->y == told->y &&
	    now->width == told->width && now->height == told->height &&
	    now->hint_x == told->hint_x && now->hint_y == told->hint_y)
		return;
	*told = *now;
	wl_signal_emit_mutable(lock->news, &msg);
}

/* Taking it back destroys a wish that was for once only. */
static void grant(struct lock *lock, bool granted)
{
	if (!lock->wish || lock->granted == granted)
		return;
	lock->granted = granted;
	if (granted)
		wlr_pointer_constraint_v1_send_activated(lock->wish);
	else
		wlr_pointer_constraint_v1_send_deactivated(lock->wish);
}

static void update(struct lock *lock)
{
	struct mws_msg_pointer_lock wanted = describe(lock);
	grant(lock, wanted.lock && is_same_lock(&wanted, &lock->held));
	bulletin_post(&lock->bulletin);
}

static void forget_wish(struct lock *lock)
{
	if (!lock->wish)
		return;
	unhook(&lock->wish_commit);
	unhook(&lock->wish_destroy);
	lock->wish = NULL;
	lock->granted = false;
}

static void handle_wish_commit(struct wl_listener *listener, void *data)
{
	struct lock *lock = wl_container_of(listener, lock, wish_commit);
	bulletin_post(&lock->bulletin);
}

static void handle_wish_destroy(struct wl_listener *listener, void *data)
{
	struct lock *lock = wl_container_of(listener, lock, wish_destroy);
	/* Programs give the hint just before they unlock, and the terminal must have it. */
	if (lock->granted)
		tell(&lock->bulletin);
	forget_wish(lock);
	bulletin_post(&lock->bulletin);
}

static void follow_pointer(struct lock *lock)
{
	struct wlr_pointer_constraint_v1 *wish = wlr_pointer_constraints_v1_constraint_for_surface(
		lock->constraints, lock->wlr_seat->pointer_state.focused_surface, lock->wlr_seat);
	if (wish == lock->wish)
		return;
	grant(lock, false);
	forget_wish(lock);
	lock->wish = wish;
	if (wish) {
		hook(&wish->surface->events.commit, &lock->wish_commit, handle_wish_commit);
		hook(&wish->events.destroy, &lock->wish_destroy, handle_wish_destroy);
	}
	update(lock);
}

static void handle_new_constraint(struct wl_listener *listener, void *data)
{
	struct lock *lock = wl_container_of(listener, lock, new_constraint);
	follow_pointer(lock);
}

static void handle_focus_change(struct wl_listener *listener, void *data)
{
	struct lock *lock = wl_container_of(listener, lock, focus_change);
	follow_pointer(lock);
}

void lock_set_held(struct lock *lock, uint32_t window_id, uint32_t kind)
{
	lock->held = (struct mws_msg_pointer_lock){ .window_id = window_id, .lock = kind };
	update(lock);
}

void lock_handle_motion(struct lock *lock, const struct mws_msg_relative_motion *motion)
{
	wlr_relative_pointer_manager_v1_send_relative_motion(
		lock->relative_pointers, lock->wlr_seat, motion->time_us,
		wl_fixed_to_double(motion->delta_x), wl_fixed_to_double(motion->delta_y),
		wl_fixed_to_double(motion->raw_x), wl_fixed_to_double(motion->raw_y));
	if (!motion->moves)
		wlr_seat_pointer_notify_frame(lock->wlr_seat);
}

void lock_reset(struct lock *lock)
{
	lock->told = lock->held = (struct mws_msg_pointer_lock){ 0 };
}

bool lock_init(struct lock *lock, struct wlr_seat *wlr_seat, struct windows *windows,
	       struct wl_signal *news)
{
	struct wl_display *display = wlr_seat->display;
	*lock = (struct lock){
		.wlr_seat = wlr_seat,
		.news = news,
		.windows = windows,
		.constraints = wlr_pointer_constraints_v1_create(display),
		.relative_pointers = wlr_relative_pointer_manager_v1_create(display),
	};
	if (!lock->constraints || !lock->relative_pointers)
		return false;
	hook(&lock->constraints->events.new_constraint, &lock->new_constraint,
	     handle_new_constraint);
	hook(&wlr_seat->pointer_state.events.focus_change, &lock->focus_change,
	     handle_focus_change);
	return bulletin_init(&lock->bulletin, display, tell);
}

void lock_finish(struct lock *lock)
{
	forget_wish(lock);
	unhook(&lock->new_constraint);
	unhook(&lock->focus_change);
	bulletin_finish(&lock->bulletin);
}
