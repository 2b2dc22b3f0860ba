/* mbreakout: Breakout, drawn with lists and heard through libmws. */
#include "../common/sprites.h"
#include "synth.h"
#include "view.h"
#include <limits.h>
#include <linux/input-event-codes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static struct game game;

static struct {
	bool left, right, paused, muted;
	int best;
} player;

static void tell(const struct game *teller, enum happening what, float x, float y, int kind)
{
	view_tell(teller, what, x, y, kind);
	if (!player.muted)
		synth_tell(teller, what, x);
}

static FILE *open_record(const char *mode)
{
	const char *state = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
	bool has_state = state && *state == '/';
	char path[PATH_MAX];
	if (!has_state && !home)
		return NULL;
	snprintf(path, sizeof(path), "%s%s/mws/breakout", has_state ? state : home,
		 has_state ? "" : "/.local/state");
	for (char *slash = path; *mode == 'w' && (slash = strchr(slash + 1, '/'));) {
		*slash = '\0';
		mkdir(path, 0700);
		*slash = '/';
	}
	return fopen(path, mode);
}

static int read_record(void)
{
	char line[16] = "";
	FILE *file = open_record("r");
	if (!file)
		return 0;
	long best = fgets(line, sizeof(line), file) ? strtol(line, NULL, 10) : 0;
	fclose(file);
	return best > 0 && best < INT_MAX ? (int)best : 0;
}

static void save_record(void)
{
	FILE *file = player.best > read_record() ? open_record("w") : NULL;
	if (!file)
		return;
	fprintf(file, "%d\n", player.best);
	fclose(file);
}

static void act(void)
{
	if (!player.paused)
		game_act(&game);
	player.paused = false;
}

static void handle_key(const struct mws_event *event)
{
	uint32_t code = event->key.code;
	if (code == KEY_LEFT || code == KEY_A)
		player.left = event->key.pressed;
	else if (code == KEY_RIGHT || code == KEY_D)
		player.right = event->key.pressed;
	else if (!event->key.pressed)
		return;
	else if (code == KEY_SPACE || code == KEY_ENTER || code == KEY_UP)
		act();
	else if (event->key.keysym == 'p' || event->key.keysym == 'P' || code == KEY_ESC)
		player.paused = !player.paused;
	else if (event->key.keysym == 'm' || event->key.keysym == 'M')
		player.muted = !player.muted;
}

static void handle(struct demo *demo, const struct mws_event *event)
{
	bool was_paused = player.paused;
	if (event->type == MWS_EVENT_KEY) {
		handle_key(event);
	} else if (event->type == MWS_EVENT_BUTTON && event->pointer.pressed) {
		act();
	} else if (event->type == MWS_EVENT_MOTION && !player.paused) {
		game.paddle_x = view_get_field_x(demo, event->pointer.x);
	} else if (event->type == MWS_EVENT_FOCUS && !event->focus.focused) {
		player.paused = true;
		player.left = player.right = false;
	}
	game.steering = (float)(player.right - player.left);
	demo->dirty |= !player.paused || !was_paused;
}

static bool draw(struct demo *demo, float seconds)
{
	enum phase before = game.phase;
	if (!player.paused) {
		game_step(&game, seconds);
		view_step(&game, seconds);
	}
	player.best = game.score > player.best ? game.score : player.best;
	if (game.phase != before)
		save_record();
	view_draw(demo, &game, player.best, player.paused);
	return demo_present(demo);
}

static void define(struct demo *demo)
{
	sprites_define(demo);
	if (game.tell)
		return;
	game = (struct game){ .tell = tell, .luck = arc4random() };
	game_start(&game);
	player.best = read_record();
	synth_start();
}

static void finish(void)
{
	save_record();
	synth_stop();
	sprites_finish();
}

int main(int argc, char **argv)
{
	static const struct demo_program breakout = {
		.name = "mbreakout",
		.title = "Breakout",
		.help = "Steer with the mouse, the arrow keys, or A and D. Space or a click serves.\n"
			"P pauses, and M mutes.",
		.width = (int)FIELD_WIDTH,
		.height = (int)FIELD_HEIGHT,
		.define = define,
		.handle = handle,
		.draw = draw,
		.finish = finish,
	};
	return demo_run(&breakout, argc, argv);
}
