/* What the demonstrations share: a command line, a window, and a loop that draws when it should. */
#pragma once

#include <mws.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))
#define TAU 6.2831853F

struct demo {
	struct mws_connection *connection;
	struct mws_window *window;
	struct mws_list *list;
	int width, height; /* in pixels */
	float scale;
	uint32_t states;
	/* Set it to draw again as soon as the last picture has been taken. Drawing clears it. */
	bool dirty;
	bool over;
};

struct demo_program {
	const char *name, *title, *help;
	int width, height;
	/* Makes its objects: at the start, and again if the session has revoked them. */
	void (*define)(struct demo *demo);
	void (*handle)(struct demo *demo, const struct mws_event *event);
	/* seconds have passed since the last call. Returns false if it could present nothing. */
	bool (*draw)(struct demo *demo, float seconds);
	void (*finish)(void); /* may be null */
};

/* The whole of main(). */
int demo_run(const struct demo_program *program, int argc, char **argv);

/* Presents the list's picture, and submits it. */
bool demo_present(struct demo *demo);

/* From low up to high. The state may start as any number. */
float demo_random(uint32_t *state, float low, float high);
float demo_clamp(float value, float low, float high);
