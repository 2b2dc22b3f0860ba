/* The terminal's window tree, under a server that lies. */
#include "client/lib/windows.h"

#include "tests/unit/test.h"

static struct mws_windows *windows;
static struct mws_fault fault;
static struct mws_window *last_described;
static uint32_t destroyed[MWS_MAX_WINDOWS];
static size_t destroyed_count;

static void handle_described(void *data, struct mws_window *window)
{
	last_described = window;
}

static void handle_destroyed(void *data, struct mws_window *window)
{
	for (size_t i = 0; window->parent && i < destroyed_count; i++)
		assert_int_not_equal(window->parent->id, destroyed[i]);
	destroyed[destroyed_count++] = window->id;
}

static int set_up(void **state)
{
	static const struct mws_windows_listener listener = { .described = handle_described,
							      .destroyed = handle_destroyed };
	destroyed_count = 0;
	windows = mws_windows_create(&listener, NULL);
	return 0;
}

static int tear_down(void **state)
{
	mws_windows_destroy(windows);
	return 0;
}

static bool handle(struct mws_msg msg)
{
	return mws_windows_handle(windows, &msg, &fault);
}

static bool configure(struct mws_msg_configure_window info)
{
	return handle((struct mws_msg){ .type = MWS_CONFIGURE_WINDOW, .configure_window = info });
}

/* A popup if it has a parent. */
static bool open_window(uint32_t id, uint32_t parent_id)
{
	struct mws_msg_window_created created = { id,        parent_id ? MWS_WINDOW_POPUP : 0,
						  parent_id, MWS_STREAM_WINDOW_FIRST,
						  0,         0 };
	if (!handle((struct mws_msg){ .type = MWS_WINDOW_CREATED, .window_created = created }))
		return false;
	return parent_id
		? handle((struct mws_msg){ .type = MWS_POPUP_PLACE, .popup_place.window_id = id })
		: configure((struct mws_msg_configure_window){ .window_id = id });
}

static void popups_go_before_their_parent(void **state)
{
	assert_true(open_window(1, 0) && open_window(2, 1) && open_window(3, 2));
	assert_true(handle(
		(struct mws_msg){ .type = MWS_WINDOW_DESTROYED, .window_destroyed.window_id = 1 }));
	assert_int_equal(destroyed_count, 3);
	assert_memory_equal(destroyed, ((uint32_t[]){ 3, 2, 1 }), 3 * sizeof(uint32_t));
}

static void a_dialog_never_names_a_parent_that_has_gone(void **state)
{
	assert_true(open_window(1, 0) && open_window(2, 0));
	assert_true(configure((struct mws_msg_configure_window){ .window_id = 1, .parent_id = 2 }));
	mws_windows_destroy(windows);
	windows = NULL;
	assert_int_equal(destroyed_count, 2);
}

static void orphans_twins_and_wrong_kinds_are_refused(void **state)
{
	assert_false(open_window(2, 1));
	assert_true(open_window(1, 0) && open_window(2, 1));
	assert_false(open_window(1, 0));
	assert_false(configure((struct mws_msg_configure_window){ .window_id = 2 }));
	assert_false(handle((struct mws_msg){ .type = MWS_CURSOR, .cursor.window_id = 1 }));
	assert_int_equal(fault.code, MWS_ERROR_SESSION);
	assert_false(fault.fatal);
}

static void a_loop_of_dialogs_is_cut(void **state)
{
	assert_true(open_window(1, 0) && open_window(2, 0));
	assert_true(configure((struct mws_msg_configure_window){ .window_id = 2, .parent_id = 1 }));
	assert_int_equal(last_described->parent->id, 1);
	assert_true(configure((struct mws_msg_configure_window){ .window_id = 1, .parent_id = 2 }));
	assert_null(last_described->parent);
}

static void what_would_upset_the_local_compositor_never_reaches_it(void **state)
{
	assert_true(open_window(1, 0));
	assert_false(configure((struct mws_msg_configure_window){
		.window_id = 1, .min_width = 9, .max_width = 8 }));
	assert_false(handle((struct mws_msg){ .type = MWS_WINDOW_REQUEST,
					      .window_request = { .window_id = 1, .edges = 7 } }));
	assert_true(configure((struct mws_msg_configure_window){ .window_id = 1,
								 .title = mws_text("a\x1b[Hb") }));
	assert_string_equal(last_described->title, "a?[Hb");
}

static void limits_hold(void **state)
{
	uint32_t id = 1;
	assert_true(open_window(id, 0));
	while (open_window(id + 1, id))
		id++;
	assert_int_equal(id - 1, MWS_MAX_POPUP_DEPTH);
	while (open_window(id + 1, 1))
		id++;
	assert_int_equal(id, MWS_MAX_WINDOWS);
	assert_int_equal(fault.code, MWS_ERROR_RESOURCE);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
	const struct CMUnitTest tests[] = {
		TEST(popups_go_before_their_parent),
		TEST(a_dialog_never_names_a_parent_that_has_gone),
		TEST(orphans_twins_and_wrong_kinds_are_refused),
		TEST(a_loop_of_dialogs_is_cut),
		TEST(what_would_upset_the_local_compositor_never_reaches_it),
		TEST(limits_hold),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
