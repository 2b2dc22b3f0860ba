#include "protocol/util/options.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

void mws_fill_standard_fds(void)
{
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0)
			open("/dev/null", O_RDWR);
}

int mws_next_option(int argc, char **argv, const char *letters, const struct option *long_options,
		    struct mws_error *error)
{
	char description[64];
	snprintf(description, sizeof(description), "+:%s", letters);
	int word = MWS_MAX(optind, 1);
	int option = getopt_long(argc, argv, description, long_options, NULL);
	if (option != '?' && option != ':')
		return option;
	mws_fail(error,
		 option == ':' ? "%s needs a value; see %s --help"
			       : "unknown option %s; see %s --help",
		 argv[word], program_invocation_short_name);
	return '?';
}

bool mws_flush_stdout(struct mws_error *error)
{
	return fflush(stdout) == 0 ||
		mws_fail(error, "cannot write to standard output: %s", strerror(errno));
}
