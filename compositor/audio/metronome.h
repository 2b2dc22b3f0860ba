/*
 * The clock of the session's sound, which a card would otherwise be. Unlike a card it can wait: for
 * the terminal to be ready, and for a program that is late. So no sample is lost, and the
 * terminal's buffer covers the wait.
 */
#pragma once

#include <pipewire/pipewire.h>

struct metronome;

/* It drives filter's graph, whenever PipeWire has chosen that as the driver. */
struct metronome *metronome_create(struct pw_filter *filter,
				   bool (*ready)(void *data, uint32_t rate), void *data);
void metronome_destroy(struct metronome *metronome);

/* What the filter hears from PipeWire. position may be null. */
void metronome_set_position(struct metronome *metronome, struct spa_io_position *position);
void metronome_set_running(struct metronome *metronome, bool running);
/* Call whenever the filter is to process. False if that only begins a cycle, with no sound yet. */
bool metronome_end_cycle(struct metronome *metronome);
