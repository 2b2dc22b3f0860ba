/* mwsc-gamepads: reads this machine's gamepads for mwsc, and makes them rumble. */
#include "protocol/util/clock.h"
#include "protocol/util/subprocess.h"
#include "protocol/wire/channel.h"
#include <SDL3/SDL.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* SDL has no descriptor to wait on. */
#define POLL_US (2 * MWS_MS)
#define SEARCH_US (250 * MWS_MS)

enum {
	MAX_BACKLOG = 1 << 20,
	BUTTON_COUNT = SDL_GAMEPAD_BUTTON_DPAD_RIGHT + 1,
	/* A stick this far out is in use, and not just badly centred. */
	PUSHED = SDL_JOYSTICK_AXIS_MAX / 2,
};

struct pad {
	SDL_Gamepad *sdl; /* null if this number is free */
	struct mws_msg_gamepad now, told;
};

struct reader {
	struct mws_channel *parent;
	struct mws_msg_gamepads_wanted wanted;
	struct pad pads[MWS_MAX_GAMEPADS];
};

static bool is_in_use(const struct mws_msg_gamepad *state)
{
	return state->buttons || state->left_trigger > INT8_MAX ||
		state->right_trigger > INT8_MAX ||
		MWS_MAX(abs(state->left_x), abs(state->left_y)) > PUSHED ||
		MWS_MAX(abs(state->right_x), abs(state->right_y)) > PUSHED;
}

static bool is_same(const struct mws_msg_gamepad *a, const struct mws_msg_gamepad *b)
{
	return a->present == b->present && a->buttons == b->buttons && a->left_x == b->left_x &&
		a->left_y == b->left_y && a->right_x == b->right_x && a->right_y == b->right_y &&
		a->left_trigger == b->left_trigger && a->right_trigger == b->right_trigger;
}

static void send_state(struct reader *reader, struct pad *pad, struct mws_msg_gamepad state)
{
	state.pad = pad - reader->pads;
	pad->told = state;
	mws_channel_send(reader->parent,
			 &(struct mws_msg){ .type = MWS_GAMEPAD, .gamepad = state });
}

/* A session that is not in front sees its gamepads at rest. */
static void tell(struct reader *reader, struct pad *pad)
{
	struct mws_msg_gamepad state = { 0 };
	if (pad->sdl && reader->wanted.active)
		state = pad->now;
	state.present = pad->sdl &&
		(pad->told.present || is_in_use(&state) ||
		 (reader->wanted.active && reader->wanted.unused));
	if ((state.present || pad->told.present) && !is_same(&state, &pad->told))
		send_state(reader, pad, state);
}

static void read_state(struct pad *pad)
{
	SDL_Gamepad *sdl = pad->sdl;
	pad->now = (struct mws_msg_gamepad){
		.left_x = SDL_GetGamepadAxis(sdl, SDL_GAMEPAD_AXIS_LEFTX),
		.left_y = SDL_GetGamepadAxis(sdl, SDL_GAMEPAD_AXIS_LEFTY),
		.right_x = SDL_GetGamepadAxis(sdl, SDL_GAMEPAD_AXIS_RIGHTX),
		.right_y = SDL_GetGamepadAxis(sdl, SDL_GAMEPAD_AXIS_RIGHTY),
		.left_trigger = SDL_GetGamepadAxis(sdl, SDL_GAMEPAD_AXIS_LEFT_TRIGGER) >> 7,
		.right_trigger = SDL_GetGamepadAxis(sdl, SDL_GAMEPAD_AXIS_RIGHT_TRIGGER) >> 7,
	};
	for (int button = 0; button < BUTTON_COUNT; button++)
		pad->now.buttons |= SDL_GetGamepadButton(sdl, button) << button;
}

static struct pad *find(struct reader *reader, const SDL_Gamepad *sdl)
{
	for (size_t i = 0; i < MWS_MAX_GAMEPADS; i++)
		if (reader->pads[i].sdl == sdl)
			return &reader->pads[i];
	return NULL;
}

/* On the workstation itself, we would feed a session its own gamepads for ever. */
static bool is_a_sessions(SDL_JoystickID id)
{
	/* SDL's own name for it is that of the model which it imitates. */
	const char *node = SDL_GetJoystickPathForID(id), *slash = node ? strrchr(node, '/') : NULL;
	char path[128], name[sizeof(MWS_GAMEPAD_NAME)] = "";
	snprintf(path, sizeof(path), "/sys/class/input%s/device/name", slash ? slash : "");
	FILE *file = fopen(path, "re");
	if (!file)
		return false;
	bool found = fgets(name, sizeof(name), file) && strcmp(name, MWS_GAMEPAD_NAME) == 0;
	fclose(file);
	return found;
}

static void open_new(struct reader *reader)
{
	SDL_JoystickID *ids = SDL_GetGamepads(NULL);
	struct pad *free_pad;
	for (const SDL_JoystickID *id = ids; id && *id && (free_pad = find(reader, NULL)); id++)
		if (!SDL_GetGamepadFromID(*id) && !is_a_sessions(*id))
			*free_pad = (struct pad){ .sdl = SDL_OpenGamepad(*id) };
	SDL_free(ids);
}

static void handle_event(struct reader *reader, const SDL_Event *event)
{
	SDL_Gamepad *sdl = SDL_GetGamepadFromID(event->gdevice.which);
	struct pad *pad = sdl ? find(reader, sdl) : NULL;
	if (event->type == SDL_EVENT_GAMEPAD_ADDED) {
		open_new(reader);
	} else if (pad && event->type == SDL_EVENT_GAMEPAD_REMOVED) {
		SDL_CloseGamepad(sdl);
		pad->sdl = NULL;
		tell(reader, pad);
		open_new(reader);
	} else if (pad && event->gbutton.button < BUTTON_COUNT &&
		   (event->type == SDL_EVENT_GAMEPAD_BUTTON_DOWN ||
		    event->type == SDL_EVENT_GAMEPAD_BUTTON_UP)) {
		/* Each by itself, so that no tap is lost between two looks. */
		int bit = 1 << event->gbutton.button;
		pad->now.buttons = (pad->now.buttons & ~bit) | (event->gbutton.down ? bit : 0);
		tell(reader, pad);
	}
}

static void look(struct reader *reader)
{
	for (SDL_Event event; SDL_PollEvent(&event);)
		handle_event(reader, &event);
	for (struct pad *pad = reader->pads; pad < reader->pads + MWS_MAX_GAMEPADS; pad++) {
		if (pad->sdl)
			read_state(pad);
		tell(reader, pad);
	}
}

static void handle_message(struct reader *reader, const struct mws_msg *msg)
{
	if (msg->type == MWS_RUMBLE) {
		const struct pad *pad = &reader->pads[msg->rumble.pad];
		if (pad->told.present)
			SDL_RumbleGamepad(pad->sdl, msg->rumble.strong, msg->rumble.weak,
					  msg->rumble.duration_ms);
		return;
	}
	/* What was played meanwhile was for some other window. */
	if (!reader->wanted.active)
		look(reader);
	reader->wanted = msg->gamepads_wanted;
	for (struct pad *pad = reader->pads; pad < reader->pads + MWS_MAX_GAMEPADS; pad++) {
		if (pad->told.present && (reader->wanted.fresh || !reader->wanted.active))
			SDL_RumbleGamepad(pad->sdl, 0, 0, 0);
		/* Our last word of it may have reached the new session. */
		if (pad->told.present && reader->wanted.fresh)
			send_state(reader, pad, (struct mws_msg_gamepad){ 0 });
	}
}

static int64_t get_deadline_us(const struct reader *reader)
{
	bool any = false;
	for (size_t i = 0; i < MWS_MAX_GAMEPADS; i++)
		any |= reader->pads[i].sdl != NULL;
	return reader->wanted.active ? mws_now_us() + (any ? POLL_US : SEARCH_US) : MWS_NEVER;
}

static bool turn(struct reader *reader)
{
	struct mws_channel *parent = reader->parent;
	if (!mws_channel_flush(parent))
		return false;
	struct pollfd fd = { .fd = mws_channel_get_fd(parent),
			     .events = POLLIN | (mws_channel_backlog(parent) ? POLLOUT : 0) };
	mws_poll_until(&fd, 1, get_deadline_us(reader));
	if (fd.revents & ~POLLOUT && !mws_channel_read(parent))
		return false;
	struct mws_msg msg;
	struct mws_fault fault;
	for (struct mws_frame frame; mws_channel_next(parent, &frame);)
		if (mws_msg_unpack(frame, &msg, &fault))
			handle_message(reader, &msg);
	look(reader);
	return true;
}

int main(void)
{
	mws_log_init("mwsc-gamepads", MWS_LOG_INFO);
	static struct reader reader;
	SDL_SetHint(SDL_HINT_JOYSTICK_ALLOW_BACKGROUND_EVENTS, "1");
	SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
	if (!SDL_Init(SDL_INIT_GAMEPAD)) {
		mws_log(MWS_LOG_ERROR, "%s", SDL_GetError());
		return EXIT_FAILURE;
	}
	reader.parent = mws_channel_create(PROCESS_PARENT_FD, MAX_BACKLOG);
	while (reader.parent && turn(&reader))
		continue;
	SDL_Quit();
	mws_channel_destroy(reader.parent);
	return EXIT_SUCCESS;
}
