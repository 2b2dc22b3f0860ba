#include "tests/e2e/tools/puppet/puppet.h"

int main(int argc, char **argv)
{
	if (argc > 2)
		tool_die("usage: puppet [SOCKET]");
	if (argc == 2)
		tool_take_commands_from(argv[1]);
	tool_connect();
	shell_init();
	input_init();
	selection_init();
	tool_run((const struct tool_command *[]){ surface_commands, shell_commands, input_commands,
						  selection_commands, wish_commands,
						  monitor_commands, device_commands,
						  dmabuf_commands, NULL },
		 surfaces_animate);
	return 0;
}
