#include "tests/e2e/tools/robot/robot.h"

int main(int argc, char **argv)
{
	if (argc != 2)
		tool_die("usage: robot CAPTURE-FILE");
	tool_connect();
	struct wl_seat *seat = tool_bind(&wl_seat_interface, 1);
	keyboard_init(seat);
	pointer_init(seat);
	screen_init(argv[1]);
	tool_run((const struct tool_command *[]){ keyboard_commands, pointer_commands,
						  screen_commands, input_method_commands, NULL },
		 NULL);
	return 0;
}
