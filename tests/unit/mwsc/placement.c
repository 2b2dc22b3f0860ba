#include "client/mwsc/display/placement.h"

#include "tests/unit/test.h"

enum {
	NONE = 0,
	BOTTOM = 2,
	TOP_LEFT = 5,
	BOTTOM_LEFT = 6,
	BOTTOM_RIGHT = 8,
	SLIDE_X = 1,
	SLIDE_Y = 2,
	FLIP_Y = 8,
	RESIZE_Y = 32,
};

/* The parent is at 100, 50 of a screen of 800 by 600. */
static const struct box screen = { -100, -50, 800, 600 };

/* A menu of 200 by 300, under a button of 40 by 20. */
static struct mws_msg_popup_place menu(int x, int y, int adjustment)
{
	return (struct mws_msg_popup_place){ .width = 200,
					     .height = 300,
					     .anchor_x = x,
					     .anchor_y = y,
					     .anchor_width = 40,
					     .anchor_height = 20,
					     .anchor = BOTTOM_LEFT,
					     .gravity = BOTTOM_RIGHT,
					     .adjustment = adjustment };
}

static void expect(struct mws_msg_popup_place place, struct box wanted)
{
	struct box found = placement_solve(&place, screen);
	assert_memory_equal(&found, &wanted, sizeof(found));
}

static void anchor_gravity_and_offset(void **state)
{
	struct mws_msg_popup_place place = menu(200, 200, 0);
	expect(place, (struct box){ 200, 220, 200, 300 });
	place.anchor = place.gravity = BOTTOM;
	expect(place, (struct box){ 120, 220, 200, 300 });
	place.anchor = NONE;
	place.gravity = TOP_LEFT;
	place.offset_x = 3;
	place.offset_y = -4;
	expect(place, (struct box){ 23, -94, 200, 300 });
}

static void at_the_corner_it_does_only_what_it_may(void **state)
{
	expect(menu(650, 500, 0), (struct box){ 650, 520, 200, 300 });
	expect(menu(650, 500, SLIDE_X | SLIDE_Y), (struct box){ 500, 250, 200, 300 });
	expect(menu(650, 500, SLIDE_X | SLIDE_Y | FLIP_Y), (struct box){ 500, 200, 200, 300 });
	expect(menu(650, 500, RESIZE_Y), (struct box){ 650, 520, 200, 30 });
	expect(menu(-150, 0, SLIDE_X), (struct box){ -100, 20, 200, 300 });
}

static void a_flip_that_would_not_fit_either_is_not_made(void **state)
{
	expect(menu(0, 240, FLIP_Y | SLIDE_Y), (struct box){ 0, 250, 200, 300 });
}

static void one_taller_than_the_screen_starts_at_its_top(void **state)
{
	struct mws_msg_popup_place place = menu(0, 100, SLIDE_Y | RESIZE_Y);
	place.height = 1000;
	expect(place, (struct box){ 0, -50, 200, 600 });
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(anchor_gravity_and_offset),
		cmocka_unit_test(at_the_corner_it_does_only_what_it_may),
		cmocka_unit_test(a_flip_that_would_not_fit_either_is_not_made),
		cmocka_unit_test(one_taller_than_the_screen_starts_at_its_top),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
