/* What mwsd tells a terminal of its sessions' sound. */
#pragma once

#include "compositor/daemon/settings.h"
#include "protocol/wire/message.h"

/* All zero if PipeWire is not installed. */
struct mws_msg_audio_caps sound_get_caps(const struct settings *settings);
