/* The make-believe windows of mquads. */
#pragma once

#include "../common/sprites.h"

#define PANE_COUNT 5

struct pane {
	const char *title;
	struct box box;
	float opacity;
	float speed_x, speed_y; /* at which it drifts */
	bool animated;
	void (*fill)(struct box inside, float seconds);
};

void panes_arrange(struct pane panes[PANE_COUNT]);
/* What time alone changes; empty for a still pane. */
struct box pane_get_changing_part(const struct pane *pane);
void pane_compose(const struct pane *pane, bool in_front, float seconds);
