#include "compositor/daemon/settings.h"

#include "protocol/transfer/types.h"
#include "protocol/transport/stacks.h"
#include "protocol/trust/dane.h"
#include "protocol/util/paths.h"
#include <mws_protocol.h>
#include <string.h>

#define AT(member) .offset = offsetof(struct settings, member)

enum {
	MAX_LOGIN_S = 600, /* which is all that a link allows */
	DAY_S = 24 * 3600,
};

static const char *const no_yes[] = { "no", "yes", NULL };
static const char *const clipboard_ways[] = { MWS_CLIPBOARD_WAYS, NULL };
static const char *const device_policies[] = { "enrolled", "ca", "dane", "any", NULL };
static const char *const guest_policies[] = { "no", "view", "yes", NULL };
static const char *const root_policies[] = { "no", "prohibit-password", "yes", NULL };
static const char *const stacks[] = { MWS_STACKS_NAMES, NULL };

static const struct mws_config_key keys[] = {
	{ "AllowGroups", MWS_CONFIG_WORDS, AT(allow_groups) },
	{ "AllowUsers", MWS_CONFIG_WORDS, AT(allow_users) },
	{ "Announce", MWS_CONFIG_CHOICE, AT(announce), .choices = no_yes },
	{ "AnnounceName", MWS_CONFIG_TEXT, AT(announce_name) },
	{ "AuthorizedKeysFile", MWS_CONFIG_TEXT, AT(authorized_keys_file) },
	{ "Clipboard", MWS_CONFIG_CHOICE, AT(clipboard), .choices = clipboard_ways },
	{ "DetachedTime", MWS_CONFIG_SECONDS, AT(detached_s), .min = 1, .max = 3650 * DAY_S },
	{ "DNSServer", MWS_CONFIG_TEXT, AT(dns_server) },
	{ "DNSTrustAnchorFile", MWS_CONFIG_TEXT, AT(dns_anchor_file) },
	{ "DeviceDomain", MWS_CONFIG_TEXT, AT(device_domain) },
	{ "Devices", MWS_CONFIG_CHOICE, AT(devices), .choices = device_policies },
	{ "Files", MWS_CONFIG_CHOICE, AT(files), .choices = clipboard_ways },
	{ "Gamepads", MWS_CONFIG_CHOICE, AT(gamepads), .choices = no_yes },
	{ "GPUs", MWS_CONFIG_TEXT, AT(gpus) },
	{ "GraceTime", MWS_CONFIG_SECONDS, AT(grace_s), .max = 365 * DAY_S },
	{ "GreeterFolders", MWS_CONFIG_TEXT, AT(greeter_folders) },
	{ "GreeterIdleTime", MWS_CONFIG_SECONDS, AT(greeter_idle_s), .min = 1, .max = 21 * DAY_S },
	{ "Guests", MWS_CONFIG_CHOICE, AT(guests), .choices = guest_policies },
	{ "ListenAddress", MWS_CONFIG_TEXT, AT(listen_address) },
	{ "LoginGraceTime", MWS_CONFIG_SECONDS, AT(login_grace_s), .min = 1, .max = MAX_LOGIN_S },
	{ "MaxBandwidth", MWS_CONFIG_RATE, AT(max_bytes_per_s), .min = MWS_MIN_RATE_LIMIT },
	{ "MaxGreeters", MWS_CONFIG_NUMBER, AT(max_greeters), .max = 10000 },
	{ "MaxSessions", MWS_CONFIG_NUMBER, AT(max_sessions), .min = 1, .max = 10000 },
	{ "MaxStartups", MWS_CONFIG_NUMBER, AT(max_startups), .min = 1, .max = 10000 },
	{ "Microphone", MWS_CONFIG_CHOICE, AT(microphone), .choices = no_yes },
	{ "PasswordAuthentication", MWS_CONFIG_CHOICE, AT(passwords), .choices = no_yes },
	{ "PermitRootLogin", MWS_CONFIG_CHOICE, AT(root_login), .choices = root_policies },
	{ "Port", MWS_CONFIG_NUMBER, AT(port), .max = UINT16_MAX },
	{ "SessionMemoryMiB", MWS_CONFIG_NUMBER, AT(session_memory_mib), .max = INT32_MAX },
	{ "SessionTasks", MWS_CONFIG_NUMBER, AT(session_tasks), .max = 4 << 20 },
	{ "StrictModes", MWS_CONFIG_CHOICE, AT(strict_modes), .choices = no_yes },
	{ "Transport", MWS_CONFIG_CHOICE, AT(stacks), .choices = stacks },
	{ "UserDevices", MWS_CONFIG_CHOICE, AT(user_devices), .choices = no_yes },
	{ 0 },
};

struct mws_config settings_init(struct settings *settings)
{
	*settings = (struct settings){
		.port = MWS_DEFAULT_PORT,
		.grace_s = DAY_S,
		.detached_s = 30 * DAY_S,
		.login_grace_s = 120,
		.max_startups = 100,
		.max_sessions = 100,
		.max_greeters = 32,
		.greeter_idle_s = 1800,
		.gamepads = true,
		.microphone = true,
		.passwords = true,
		.strict_modes = true,
		.user_devices = true,
	};
	return (struct mws_config){ .keys = keys, .values = settings };
}

bool settings_read(struct mws_config *config, const char *file, struct mws_error *error)
{
	struct mws_path usual;
	return (file || mws_path_in_config(&usual, "mwsd.conf", error)) &&
		mws_config_read(config, file ? file : usual.text, file, NULL, error) &&
		mws_config_set(config, "DNSTrustAnchorFile", MWS_DANE_DEFAULT_ANCHOR, error) &&
		mws_config_set(config, "AuthorizedKeysFile", ".ssh/authorized_keys", error);
}

void settings_exchange(struct settings *current, struct settings *fresh)
{
	const char *was = current->listen_address, *is = fresh->listen_address;
	if (current->port != fresh->port || strcmp(was ? was : "", is ? is : "") != 0)
		mws_log(MWS_LOG_INFO, "a new Port or ListenAddress needs a restart");
	if (current->stacks != fresh->stacks)
		mws_log(MWS_LOG_INFO, "a new Transport needs a restart");
	struct settings old = *current;
	*current = *fresh;
	current->port = old.port;
	current->stacks = old.stacks;
	current->listen_address = old.listen_address;
	old.listen_address = fresh->listen_address;
	*fresh = old;
}
