/* The back end from which xdg-desktop-portal reads the terminal's appearance. */
#pragma once

#include "protocol/wire/message.h"
#include <systemd/sd-bus.h>

struct settings {
	sd_bus *bus;
	struct mws_msg_desk_state state;
};

/* It lasts as long as the process. */
bool settings_init(struct settings *settings, sd_bus *bus);
void settings_update(struct settings *settings, const struct mws_msg_desk_state *state);
