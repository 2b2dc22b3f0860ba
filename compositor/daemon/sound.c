#include "compositor/daemon/sound.h"

#include "protocol/audio/format.h"
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_installed(const char *program)
{
	const char *folders = getenv("PATH");
	for (const char *each = folders ? folders : "/usr/local/bin:/usr/bin"; *each;) {
		int length = strcspn(each, ":");
		char path[PATH_MAX];
		snprintf(path, sizeof(path), "%.*s/%s", length, each, program);
		if (access(path, X_OK) == 0)
			return true;
		each += length + (each[length] == ':');
	}
	return false;
}

struct mws_msg_audio_caps sound_get_caps(const struct settings *settings)
{
	if (!is_installed("pipewire"))
		return (struct mws_msg_audio_caps){ 0 };
	return (struct mws_msg_audio_caps){ .sample_rates = MWS_ALL_RATES,
					    .formats = MWS_ALL_FORMATS,
					    .channel_counts = (1 << MWS_MAX_CHANNELS) - 1,
					    .capture = settings->microphone,
					    .min_margin_ms = MWS_MIN_AUDIO_MARGIN_MS,
					    .max_margin_ms = MWS_MAX_AUDIO_MARGIN_MS };
}
