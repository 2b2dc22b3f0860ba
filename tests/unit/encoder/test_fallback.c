/* A workstation whose libavcodec will not load. */
#include "protocol/codec/av1.h"
#include "tests/unit/codec/paint.h"
#include "tests/unit/encoder/loop.h"
#include "tests/unit/test.h"
#include <fcntl.h>
#include <libavcodec/version_major.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void test_a_film_stays_exact(void **state)
{
	struct mws_error error;
	assert_false(mws_av1_load(&error));
	assert_non_null(strstr(error.text, "libavcodec"));

	struct loop *loop = loop_create(MWS_ENCODING_AV1, 125000000, 1);
	struct loop_window *window = loop_open(loop, 0, 0, 320, 240, true);
	for (int number = 0; number < 10; number++) {
		paint_film(&window->image, number);
		loop_commit(window, mws_image_box(&window->image));
		loop_settle(loop);
	}
	assert_int_equal(loop->key_frames, 0);
	loop_destroy(loop);
}

static const char *library_in(const char *folder)
{
	static char path[PATH_MAX];
	snprintf(path, sizeof(path), "%s/libavcodec.so.%d", folder, LIBAVCODEC_VERSION_MAJOR);
	return path;
}

/* The loader reads its path at start, so the program runs again with an empty file ahead on it. */
int main(int argc, char **argv)
{
	if (argc < 2) {
		char folder[] = "/tmp/mws-test-XXXXXX";
		if (mkdtemp(folder) && close(creat(library_in(folder), 0600)) == 0 &&
		    setenv("LD_LIBRARY_PATH", folder, 1) == 0)
			execl(argv[0], argv[0], folder, NULL);
		return 1;
	}
	const struct CMUnitTest tests[] = { cmocka_unit_test(test_a_film_stays_exact) };
	int failures = cmocka_run_group_tests(tests, NULL, NULL);
	unlink(library_in(argv[1]));
	rmdir(argv[1]);
	return failures;
}
