/* Where a session's programs find its sound, and how the session hands that to mws-audio. */
#pragma once

#include "protocol/util/subprocess.h"

/* In the session's runtime folder. */
#define AUDIO_NATIVE_SOCKET "pipewire-0"
#define AUDIO_PULSE_FOLDER "pulse"
#define AUDIO_PULSE_SOCKET AUDIO_PULSE_FOLDER "/native"

/* mws-audio gets them as these descriptors, listening. */
enum {
	AUDIO_NATIVE_FD = PROCESS_PARENT_FD + 1,
	AUDIO_PULSE_FD,
};
