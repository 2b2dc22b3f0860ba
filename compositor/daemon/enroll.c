#include "compositor/daemon/enroll.h"

#include "compositor/daemon/neighbour.h"
#include "protocol/trust/authorized.h"
#include "protocol/trust/known_hosts.h"
#include "protocol/trust/list_file.h"
#include "protocol/trust/local_socket.h"
#include "protocol/util/lines.h"
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

struct device {
	struct mws_fingerprint key;
	char name[MWS_MAX_HOST_LENGTH + 1];
};

static bool read_device(struct device *device, struct mws_error *error)
{
	char line[sizeof(*device) + 2] = "", *rest = line;
	if (fgets(line, sizeof(line), stdin))
		line[strcspn(line, "\r\n")] = '\0';
	const char *key = mws_next_word(&rest);
	if (!key || !mws_fingerprint_parse(&device->key, key))
		return mws_fail(error, "--enroll reads the line that mwsc --fingerprint prints");
	const char *name = mws_next_word(&rest);
	snprintf(device->name, sizeof(device->name), "%s", name ? name : "unnamed");
	for (char *at = device->name; *at; at++)
		if (!isgraph((unsigned char)*at))
			*at = '_';
	return true;
}

/* Root's key is not ours to read, so its mwsd is asked. A NAT may make its port seem another. */
static bool is_for_system(uint16_t port, struct mws_greeting *system)
{
	return neighbour_greets(MWS_SYSTEM_LOCAL_SOCKET, system) &&
		(system->port == port || !neighbour_has_port(port));
}

static bool is_listed(const char *path, const void *data)
{
	struct mws_error ignored;
	return mws_authorized_devices_admit(path, data, &ignored);
}

bool enroll_run(const struct mws_fingerprint *own_key, uint16_t port, struct mws_error *error)
{
	struct device device;
	if (!read_device(&device, error))
		return false;
	struct mws_greeting greeting;
	struct mws_path list;
	bool named;
	if (is_for_system(port, &greeting)) {
		/* It knows nothing of our XDG_CONFIG_HOME. */
		named = mws_path_in_home(&list, ".config/mws/authorized_devices", error);
	} else {
		greeting = (struct mws_greeting){ .host = *own_key, .port = port };
		named = mws_path_in_config(&list, "authorized_devices", error);
	}
	return named &&
		mws_list_file_add(list.text, device.key.text, device.name, is_listed, &device.key,
				  error) &&
		(mws_greeting_write(&greeting, STDOUT_FILENO) ||
		 mws_fail(error, "cannot write the output: %s", strerror(errno)));
}
