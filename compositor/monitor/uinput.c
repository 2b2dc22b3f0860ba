#include "compositor/monitor/uinput.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/uinput.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* In the order of MWS_GAMEPAD's bits. The direction pad, which follows them, is two axes. */
static const uint16_t buttons[] = { BTN_A,     BTN_B,      BTN_X,      BTN_Y,  BTN_SELECT, BTN_MODE,
				    BTN_START, BTN_THUMBL, BTN_THUMBR, BTN_TL, BTN_TR };

static const struct {
	uint16_t code;
	int min, max;
} axes[] = {
	{ ABS_X, INT16_MIN, INT16_MAX },
	{ ABS_Y, INT16_MIN, INT16_MAX },
	{ ABS_RX, INT16_MIN, INT16_MAX },
	{ ABS_RY, INT16_MIN, INT16_MAX },
	{ ABS_Z, 0, UINT8_MAX },
	{ ABS_RZ, 0, UINT8_MAX },
	{ ABS_HAT0Y, -1, 1 },
	{ ABS_HAT0X, -1, 1 },
};

void uinput_set_state(int fd, const struct mws_msg_gamepad *state)
{
	int arrows = state->buttons >> MWS_LENGTH(buttons);
	const int values[MWS_LENGTH(axes)] = {
		state->left_x,
		state->left_y,
		state->right_x,
		state->right_y,
		state->left_trigger,
		state->right_trigger,
		(arrows >> 1 & 1) - (arrows & 1),
		(arrows >> 3 & 1) - (arrows >> 2 & 1),
	};
	/* The kernel drops what has not changed. The last, left zero, ends the report. */
	struct input_event events[MWS_LENGTH(buttons) + MWS_LENGTH(axes) + 1] = { 0 };
	struct input_event *event = events;
	for (size_t i = 0; i < MWS_LENGTH(buttons); i++)
		*event++ = (struct input_event){ .type = EV_KEY,
						 .code = buttons[i],
						 .value = state->buttons >> i & 1 };
	for (size_t i = 0; i < MWS_LENGTH(axes); i++)
		*event++ = (struct input_event){ .type = EV_ABS,
						 .code = axes[i].code,
						 .value = values[i] };
	if (write(fd, events, sizeof(events)) < 0)
		mws_log(MWS_LOG_DEBUG, "cannot work a gamepad: %s", strerror(errno));
}

static bool set_up(int fd, uid_t user)
{
	/* mws.rules knows it by its name, and reads its owner from where a port would be named. */
	static const struct uinput_setup setup = {
		.id = { .bustype = BUS_USB,
			.vendor = 0x045e,
			.product = 0x028e,
			.version = 0x0110 },
		.name = MWS_GAMEPAD_NAME,
		.ff_effects_max = UINPUT_EFFECT_COUNT,
	};
	char owner[16];
	snprintf(owner, sizeof(owner), "%u", user);
	bool good = ioctl(fd, UI_SET_EVBIT, EV_KEY) == 0 && ioctl(fd, UI_SET_EVBIT, EV_ABS) == 0 &&
		ioctl(fd, UI_SET_EVBIT, EV_FF) == 0 && ioctl(fd, UI_SET_FFBIT, FF_RUMBLE) == 0;
	for (size_t i = 0; good && i < MWS_LENGTH(buttons); i++)
		good = ioctl(fd, UI_SET_KEYBIT, buttons[i]) == 0;
	for (size_t i = 0; good && i < MWS_LENGTH(axes); i++)
		good = ioctl(fd, UI_ABS_SETUP,
			     &(struct uinput_abs_setup){
				     axes[i].code,
				     { .minimum = axes[i].min, .maximum = axes[i].max } }) == 0;
	return good && ioctl(fd, UI_SET_PHYS, owner) == 0 && ioctl(fd, UI_DEV_SETUP, &setup) == 0 &&
		ioctl(fd, UI_DEV_CREATE) == 0;
}

/* For a machine without udev. The kernel has made the nodes by now, for root alone. */
static void give_nodes(int fd, uid_t user)
{
	char name[32] = "", path[128];
	glob_t found;
	if (ioctl(fd, UI_GET_SYSNAME(sizeof(name) - 1), name) < 0)
		return;
	snprintf(path, sizeof(path), "/sys/devices/virtual/input/%s/{event,js}[0-9]*", name);
	if (glob(path, GLOB_BRACE, NULL, &found) != 0)
		return;
	for (size_t i = 0; i < found.gl_pathc; i++) {
		snprintf(path, sizeof(path), "/dev/input%s", strrchr(found.gl_pathv[i], '/'));
		if (lchown(path, user, 0) < 0)
			mws_log(MWS_LOG_DEBUG, "cannot give %s away: %s", path, strerror(errno));
	}
	globfree(&found);
}

int uinput_create_gamepad(uid_t user, struct mws_error *error)
{
	int fd = open("/dev/uinput", O_RDWR | O_NONBLOCK | O_CLOEXEC);
	if (fd >= 0 && set_up(fd, user)) {
		give_nodes(fd, user);
		return fd;
	}
	mws_fail(error, "cannot make a gamepad with /dev/uinput: %s; see GAMEPADS in mwsd(8)",
		 strerror(errno));
	if (fd >= 0)
		close(fd);
	return -1;
}
