#include "tests/e2e/tools/puppet/puppet.h"
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

/* Through a socket, commands still arrive when the link or the terminal is gone. */
static void take_commands_from(const char *path)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	snprintf(address.sun_path, sizeof(address.sun_path), "%s", path);
	int fd = socket(AF_UNIX, SOCK_STREAM, 0);
	if (fd < 0 || connect(fd, (struct sockaddr *)&address, sizeof(address)) < 0)
		tool_die("cannot connect to %s: %s", path, strerror(errno));
	dup2(fd, STDIN_FILENO);
	dup2(fd, STDOUT_FILENO);
	close(fd);
}

int main(int argc, char **argv)
{
	if (argc > 2)
		tool_die("usage: puppet [SOCKET]");
	if (argc == 2)
		take_commands_from(argv[1]);
	tool_connect();
	shell_init();
	input_init();
	selection_init();
	tool_run((const struct tool_command *[]){ surface_commands, shell_commands, input_commands,
						  selection_commands, wish_commands,
						  monitor_commands, device_commands, NULL },
		 surfaces_animate);
	return 0;
}
