#include "tests/e2e/tools/swapper/swapper.h"

int main(int argc, char **argv)
{
	if (argc != 2)
		tool_die("usage: swapper SOCKET");
	tool_take_commands_from(argv[1]);
	tool_connect();
	vulkan_init();
	tool_run((const struct tool_command *[]){ vulkan_commands, window_commands, NULL },
		 windows_poll);
	vulkan_finish();
	windows_finish();
	return 0;
}
