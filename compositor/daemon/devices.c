#include "compositor/daemon/devices.h"

#include "protocol/trust/authority.h"
#include "protocol/trust/authorized.h"
#include "protocol/trust/tlsa.h"
#include "protocol/util/lines.h"
#include "protocol/util/paths.h"
#include <stdlib.h>
#include <unistd.h>

#define AUTHORITY_STEM "device"

static bool check_dane_settings(const struct settings *settings, struct mws_error *error)
{
	if (!settings->device_domain)
		return mws_fail(error, "Devices dane needs DeviceDomain; see mws-fleet(7)");
	struct mws_tlsa_name name;
	struct mws_path anchor;
	size_t size;
	char *text = mws_tlsa_name_host(&name, settings->device_domain, 0, error) &&
			mws_path_expand(&anchor, settings->dns_anchor_file, error)
		? mws_file_read(anchor.text, &size, error)
		: NULL;
	bool good = text;
	free(text);
	return good;
}

bool devices_check_settings(const struct settings *settings, struct mws_error *error)
{
	struct mws_path stem;
	if (settings->devices == DEVICES_CA)
		return mws_path_in_config(&stem, AUTHORITY_STEM, error) &&
			mws_authority_check_files(stem.text, error);
	return settings->devices != DEVICES_DANE || check_dane_settings(settings, error);
}

bool devices_admit(const struct settings *settings, X509 *certificate, bool is_local,
		   struct claimant *claimant, struct mws_error *refusal)
{
	struct mws_path path;
	if (settings->devices == DEVICES_CA)
		return mws_path_in_config(&path, AUTHORITY_STEM, refusal) &&
			mws_authority_check(path.text, certificate, NULL, refusal) ==
			MWS_AUTHORITY_VALID;
	if (settings->devices == DEVICES_ANY || is_local ||
	    (mws_path_in_config(&path, "authorized_devices", refusal) &&
	     mws_authorized_devices_admit(path.text, &claimant->device, refusal)))
		return true;
	claimant->on_probation = getuid() == 0 && settings->user_devices;
	return claimant->on_probation;
}
