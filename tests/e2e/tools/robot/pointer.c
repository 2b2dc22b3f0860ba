#include "desktop-control-client-protocol.h"
#include "gadgets-client-protocol.h"
#include "tests/e2e/tools/robot/robot.h"

enum {
	PIXELS_PER_STEP = 15,
};

static struct zwlr_virtual_pointer_v1 *pointer;

static void run_move(void)
{
	int x = tool_int(), y = tool_int(), width = tool_int(), height = tool_int();
	zwlr_virtual_pointer_v1_motion_absolute(pointer, robot_now_ms(), x, y, width, height);
	zwlr_virtual_pointer_v1_frame(pointer);
}

static void run_button(void)
{
	int code = tool_int(), down = tool_int();
	zwlr_virtual_pointer_v1_button(pointer, robot_now_ms(), code, down);
	zwlr_virtual_pointer_v1_frame(pointer);
}

/* wlroots gives the source to the axis that was named last, so it comes second. */
static void finish_scroll(enum wl_pointer_axis_source source)
{
	zwlr_virtual_pointer_v1_axis_source(pointer, source);
	zwlr_virtual_pointer_v1_frame(pointer);
}

static void run_wheel(void)
{
	int axis = tool_int(), steps = tool_int();
	zwlr_virtual_pointer_v1_axis_discrete(pointer, robot_now_ms(), axis,
					      wl_fixed_from_int(steps * PIXELS_PER_STEP), steps);
	finish_scroll(WL_POINTER_AXIS_SOURCE_WHEEL);
}

static void run_finger(void)
{
	int axis = tool_int(), distance = tool_int();
	if (distance)
		zwlr_virtual_pointer_v1_axis(pointer, robot_now_ms(), axis, distance);
	else
		zwlr_virtual_pointer_v1_axis_stop(pointer, robot_now_ms(), axis);
	finish_scroll(WL_POINTER_AXIS_SOURCE_FINGER);
}

static void run_gadget(void)
{
	static struct mws_gadgets *gadgets;
	if (!gadgets)
		gadgets = tool_bind(&mws_gadgets_interface, 1);
	mws_gadgets_act(gadgets, tool_rest());
}

const struct tool_command pointer_commands[] = {
	{ "move X Y SCREEN-WIDTH SCREEN-HEIGHT", run_move },
	{ "button CODE DOWN", run_button },
	{ "wheel AXIS STEPS", run_wheel },
	/* In 256ths of a pixel; 0 lifts the fingers. */
	{ "finger AXIS DISTANCE", run_finger },
	{ "gadget DEVICE VERB NUMBER...", run_gadget },
	{ 0 },
};

void pointer_init(struct wl_seat *seat)
{
	pointer = zwlr_virtual_pointer_manager_v1_create_virtual_pointer(
		tool_bind(&zwlr_virtual_pointer_manager_v1_interface, 1), seat);
}
