#include "demo.h"

#include <err.h>
#include <linux/input-event-codes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
	MIN_SIDE = 64,
	EXIT_USAGE = 2,
};

/* After a pause, as while detached, nothing jumps. */
#define LONGEST_STEP_SECONDS 0.05F

static void read_arguments(const struct demo_program *program, int argc, char **argv)
{
	if (argc == 1)
		return;
	bool wants_version = strcmp(argv[1], "--version") == 0;
	if (argc > 2 || (!wants_version && strcmp(argv[1], "--help") != 0)) {
		warnx("it takes no arguments; try --help");
		exit(EXIT_USAGE);
	}
	if (wants_version)
		printf("%s %s\n", program->name, MWS_VERSION);
	else
		printf("usage: %s\n\n%s\nF11 fills the screen, and Ctrl+Q quits.\n", program->name,
		       program->help);
	exit(EXIT_SUCCESS);
}

static void handle_key(struct demo *demo, const struct mws_event *event)
{
	if (event->key.code == KEY_F11)
		mws_window_request(demo->window,
				   demo->states & MWS_STATE_FULLSCREEN ? MWS_ACTION_UNFULLSCREEN
								       : MWS_ACTION_FULLSCREEN,
				   0);
	demo->over |= event->key.keysym == 'q' && event->key.modifiers & MWS_MOD_CTRL;
}

static void handle(struct demo *demo, const struct mws_event *event)
{
	if (event->type == MWS_EVENT_CONFIGURE) {
		demo->dirty |= demo->width != event->configure.width ||
			demo->height != event->configure.height ||
			demo->scale != event->configure.scale;
		demo->width = event->configure.width;
		demo->height = event->configure.height;
		demo->scale = event->configure.scale;
		demo->states = event->configure.states;
	} else if (event->type == MWS_EVENT_KEY && event->key.pressed) {
		handle_key(demo, event);
	} else if (event->type == MWS_EVENT_CLOSE) {
		demo->over = true;
	}
}

static double get_seconds(void)
{
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void loop(struct demo *demo, const struct demo_program *program)
{
	bool waiting = false; /* for the last picture to be taken */
	bool recovering = false; /* lists sent before the revocation was heard of may still fail */
	double drawn_at = get_seconds();
	while (!demo->over) {
		/* Every event comes before a picture, so that the picture shows the newest input.
		 */
		struct mws_event event;
		int count =
			mws_next_event(demo->connection, &event, demo->dirty && !waiting ? 0 : -1);
		if (count < 0)
			errx(EXIT_FAILURE, "%s", mws_get_error());
		if (count == 0) {
			double now = get_seconds();
			demo->dirty = false;
			waiting = program->draw(
				demo, fminf((float)(now - drawn_at), LONGEST_STEP_SECONDS));
			demo->dirty |= !waiting;
			drawn_at = now;
			continue;
		}
		if (event.type == MWS_EVENT_ERROR && !recovering)
			errx(EXIT_FAILURE, "%s", event.error.text);
		if (event.type == MWS_EVENT_REVOKED) {
			recovering = mws_window_sync(demo->window, 0);
			program->define(demo);
			demo->dirty = true;
		}
		recovering &= event.type != MWS_EVENT_SYNC;
		waiting &= event.type != MWS_EVENT_FRAME && event.type != MWS_EVENT_REVOKED;
		handle(demo, &event);
		program->handle(demo, &event);
	}
}

int demo_run(const struct demo_program *program, int argc, char **argv)
{
	read_arguments(program, argc, argv);
	struct demo demo = { .connection = mws_connect() };
	if (demo.connection)
		demo.window = mws_window_create(demo.connection, program->title, program->width,
						program->height);
	if (!demo.window || !(demo.list = mws_list_create()) ||
	    !mws_window_set_size_limits(demo.window, MIN_SIDE, MIN_SIDE, 0, 0) ||
	    !mws_window_map(demo.window))
		errx(EXIT_FAILURE, "%s", mws_get_error());
	program->define(&demo);
	loop(&demo, program);
	if (program->finish)
		program->finish();
	mws_list_destroy(demo.list);
	mws_disconnect(demo.connection);
	return EXIT_SUCCESS;
}

bool demo_present(struct demo *demo)
{
	mws_list_present(demo->list);
	if (!mws_window_submit(demo->window, demo->list))
		errx(EXIT_FAILURE, "%s", mws_get_error());
	return true;
}

float demo_random(uint32_t *state, float low, float high)
{
	*state = *state * 1664525 + 1013904223;
	return low + (high - low) * (float)(*state >> 8) / (1 << 24);
}

float demo_clamp(float value, float low, float high)
{
	return fminf(fmaxf(value, low), high);
}
