/* The line that --stats prints. */
#pragma once

#include "client/lib/pictures.h"
#include "client/lib/sound.h"
#include "protocol/transport/assoc.h"

struct stats_sample {
	int64_t time_us;
	struct mws_assoc_stats link;
	struct mws_pictures_stats pictures;
	struct mws_sound_stats sound;
};

/* What happened between two samples. */
void stats_format(const struct stats_sample *before, const struct stats_sample *now, char *line,
		  size_t capacity);
