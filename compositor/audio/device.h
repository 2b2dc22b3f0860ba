/*
 * The speaker or the microphone, as the session's programs see it. It has PipeWire's own kind of
 * ports and no converter, so samples pass untouched and JACK programs take it for hardware.
 */
#pragma once

#include "protocol/audio/pipewire.h"

struct device;

struct device_listener {
	/* Whether any program uses it. */
	void (*running)(void *data, bool running);
	/* One cycle, interleaved: the speaker's to take, or the microphone's to fill in. */
	void (*cycle)(void *data, float *samples, uint32_t count, uint32_t rate, int64_t time_us);
	/* The speaker's alone: whether programs may play at this rate now. It is asked again. */
	bool (*ready)(void *data, uint32_t rate);
};

struct device *device_create(struct pw_core *core, enum mws_audio_way way, uint32_t channel_mask,
			     const struct device_listener *listener, void *data);
void device_destroy(struct device *device);

uint32_t device_get_mask(const struct device *device);
/* Tells the programs how long sound takes between here and the terminal's user. */
void device_set_delay(struct device *device, int64_t delay_us);
