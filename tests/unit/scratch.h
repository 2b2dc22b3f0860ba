/* A fresh folder for each test: its working folder, and its HOME. */
#pragma once

#include "protocol/util/paths.h"
#include "tests/unit/test.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define scratch_test(test) cmocka_unit_test_setup_teardown(test, scratch_enter, scratch_leave)

#define assert_contains(text, part) \
	do { \
		if (!strstr(text, part)) \
			fail_msg("\"%s\" does not contain \"%s\"", text, part); \
	} while (0)

/* Runs a shell command, which must succeed. */
MWS_PRINTF(1, 2)
static inline void scratch_run(const char *format, ...)
{
	char command[1024];
	va_list args;
	va_start(args, format);
	vsnprintf(command, sizeof(command), format, args);
	va_end(args);
	if (system(command) != 0)
		fail_msg("failed: %s", command);
}

static inline void scratch_write_bytes(const char *path, const void *data, size_t size)
{
	struct mws_error error;
	assert_true(mws_path_make_parents(path, &error));
	FILE *file = fopen(path, "w");
	bool written = file && fwrite(data, 1, size, file) == size;
	assert_true(file && fclose(file) == 0 && written);
}

static inline void scratch_write(const char *path, const char *text)
{
	scratch_write_bytes(path, text, strlen(text));
}

static inline int scratch_enter(void **state)
{
	char folder[] = "/tmp/mws-test-XXXXXX";
	unsetenv("XDG_CONFIG_HOME");
	unsetenv("SSH_AUTH_SOCK");
	return mkdtemp(folder) && (*state = strdup(folder)) && chdir(folder) == 0
		? setenv("HOME", folder, true)
		: -1;
}

static inline int scratch_leave(void **state)
{
	scratch_run("rm -r %s", (char *)*state);
	free(*state);
	return chdir("/");
}
