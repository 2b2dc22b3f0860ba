/* Input that a program must ask for: touch, pens, gestures, input methods and the pointer's lock.
 */
#include "pointer-constraints-unstable-v1-client-protocol.h"
#include "pointer-gestures-unstable-v1-client-protocol.h"
#include "relative-pointer-unstable-v1-client-protocol.h"
#include "tablet-v2-client-protocol.h"
#include "tests/e2e/tools/puppet/puppet.h"
#include "tests/e2e/tools/watch.h"
#include "text-input-unstable-v3-client-protocol.h"

static struct zwp_text_input_v3 *text_input;
static struct zwp_locked_pointer_v1 *locked;

static void run_take_touch(void)
{
	watch(wl_seat_get_touch(input_seat()));
}

static void run_take_pens(void)
{
	watch(zwp_tablet_manager_v2_get_tablet_seat(tool_bind(&zwp_tablet_manager_v2_interface, 1),
						    input_seat()));
}

static void run_take_gestures(void)
{
	struct zwp_pointer_gestures_v1 *gestures = tool_bind(&zwp_pointer_gestures_v1_interface, 3);
	watch(zwp_pointer_gestures_v1_get_swipe_gesture(gestures, input_pointer()));
	watch(zwp_pointer_gestures_v1_get_pinch_gesture(gestures, input_pointer()));
	watch(zwp_pointer_gestures_v1_get_hold_gesture(gestures, input_pointer()));
}

static void run_take_motion(void)
{
	watch(zwp_relative_pointer_manager_v1_get_relative_pointer(
		tool_bind(&zwp_relative_pointer_manager_v1_interface, 1), input_pointer()));
}

static void run_take_text(void)
{
	text_input = watch(zwp_text_input_manager_v3_get_text_input(
		tool_bind(&zwp_text_input_manager_v3_interface, 1), input_seat()));
}

static void run_field(void)
{
	int hint = tool_int(), purpose = tool_int();
	int x = tool_int(), y = tool_int(), width = tool_int(), height = tool_int();
	int cursor = tool_int(), anchor = tool_int();
	zwp_text_input_v3_enable(text_input);
	zwp_text_input_v3_set_content_type(text_input, hint, purpose);
	zwp_text_input_v3_set_cursor_rectangle(text_input, x, y, width, height);
	zwp_text_input_v3_set_surrounding_text(text_input, tool_rest(), cursor, anchor);
	zwp_text_input_v3_commit(text_input);
}

static void run_no_field(void)
{
	zwp_text_input_v3_disable(text_input);
	zwp_text_input_v3_commit(text_input);
}

static void run_lock(void)
{
	locked = watch(zwp_pointer_constraints_v1_lock_pointer(
		tool_bind(&zwp_pointer_constraints_v1_interface, 1), surface_argument()->wl,
		input_pointer(), NULL, ZWP_POINTER_CONSTRAINTS_V1_LIFETIME_PERSISTENT));
}

static void run_unlock(void)
{
	struct surface *surface = surface_argument();
	int x = tool_int(), y = tool_int();
	zwp_locked_pointer_v1_set_cursor_position_hint(locked, wl_fixed_from_int(x),
						       wl_fixed_from_int(y));
	wl_surface_commit(surface->wl);
	zwp_locked_pointer_v1_destroy(locked);
}

static void run_confine(void)
{
	struct surface *surface = surface_argument();
	int x = tool_int(), y = tool_int(), width = tool_int(), height = tool_int();
	struct wl_region *region =
		wl_compositor_create_region(tool_bind(&wl_compositor_interface, 1));
	wl_region_add(region, x, y, width, height);
	watch(zwp_pointer_constraints_v1_confine_pointer(
		tool_bind(&zwp_pointer_constraints_v1_interface, 1), surface->wl, input_pointer(),
		region, ZWP_POINTER_CONSTRAINTS_V1_LIFETIME_ONESHOT));
	wl_surface_commit(surface->wl);
}

const struct tool_command device_commands[] = {
	{ "take-touch", run_take_touch },
	{ "take-pens", run_take_pens },
	{ "take-gestures", run_take_gestures },
	{ "take-motion", run_take_motion },
	{ "take-text", run_take_text },
	{ "field HINT PURPOSE X Y WIDTH HEIGHT CURSOR ANCHOR TEXT", run_field },
	{ "no-field", run_no_field },
	{ "lock ID", run_lock },
	/* The pointer should reappear at this point. */
	{ "unlock ID X Y", run_unlock },
	/* For once only. */
	{ "confine ID X Y WIDTH HEIGHT", run_confine },
	{ 0 },
};
