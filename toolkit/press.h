/* A key press, by what it means in a form or a list. */
#pragma once

#include <stdint.h>

enum press_kind {
	PRESS_CHARACTER,
	PRESS_ENTER,
	PRESS_ESCAPE,
	PRESS_BACKSPACE,
	PRESS_DELETE,
	PRESS_CLEAR,
	PRESS_LEFT,
	PRESS_RIGHT,
	/* From here on, they also move in a list. */
	PRESS_HOME,
	PRESS_END,
	PRESS_UP,
	PRESS_DOWN,
	PRESS_TAB, /* elsewhere, from the name to the password */
	PRESS_PAGE_UP,
	PRESS_PAGE_DOWN,
};

struct press {
	enum press_kind kind;
	uint32_t character; /* Unicode */
};
