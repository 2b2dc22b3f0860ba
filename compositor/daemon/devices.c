#include "compositor/daemon/devices.h"

#include "protocol/trust/authorized.h"
#include "protocol/util/paths.h"
#include <unistd.h>

bool devices_admit(const struct settings *settings, struct claimant *claimant,
		   struct mws_error *refusal)
{
	struct mws_path list;
	if (settings->devices == DEVICES_ANY ||
	    (mws_path_in_config(&list, "authorized_devices", refusal) &&
	     mws_authorized_devices_admit(list.text, &claimant->device, refusal)))
		return true;
	claimant->on_probation = getuid() == 0 && settings->user_devices;
	return claimant->on_probation;
}
