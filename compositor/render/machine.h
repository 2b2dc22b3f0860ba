/* Runs lists that the ledger has admitted. */
#pragma once

#include "compositor/render/object.h"
#include "compositor/render/target.h"

struct machine {
	struct gpu gpu;
	struct target target;
	struct object objects[MWS_MAX_RENDER_OBJECTS + 1]; /* by id */
};

/* Returns once the list has finished: true if it presented, and then sets damage. */
bool machine_run(struct machine *machine, struct mws_bytes list, pixman_box32_t *damage);
void machine_finish(struct machine *machine);
