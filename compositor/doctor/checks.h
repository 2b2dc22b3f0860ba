/* The doctor's checks. None changes anything, and each runs in a process of its own. */
#pragma once

#include "compositor/daemon/settings.h"
#include "protocol/doctor/findings.h"
#include "protocol/trust/greeting.h"

struct patient {
	struct settings settings;
	bool is_root;
	bool is_served; /* the caller is a user of root's mwsd, whose own files are root's to check
			 */
	bool is_running;
	struct mws_greeting greeting; /* of that running mwsd */
};

typedef struct mws_finding doctor_check(const struct patient *patient);

/* login.c */
doctor_check check_helpers, check_host_key, check_modes, check_devices, check_user_keys,
	check_accounts;
/* pam.c */
doctor_check check_pam;
/* network.c */
doctor_check check_port, check_firewall, check_sctp;
/* graphics.c */
doctor_check check_gpu, check_vulkan, check_layer, check_encoder;
/* services.c */
doctor_check check_pipewire, check_xwayland, check_dbus, check_gamepads;
