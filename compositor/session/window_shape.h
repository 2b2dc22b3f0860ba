#pragma once

#include "compositor/session/window.h"

/* Sets window.shape from its scene, which has just been rendered. */
void window_measure_shape(struct window *window);
