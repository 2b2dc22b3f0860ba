/* Whether a terminal can reach mwsd, as far as can be told from this end. */
#include "compositor/daemon/neighbour.h"
#include "compositor/doctor/checks.h"
#include "protocol/transport/stacks.h"
#include "protocol/util/lines.h"
#include <mws_protocol.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct mws_finding check_port(const struct patient *patient)
{
	int wanted = patient->settings.port, port = patient->greeting.port;
	if (patient->is_running && !port)
		return mws_finding(MWS_GRADE_NOTE,
				   "mwsd has no port, so only mwsc -l reaches it; unless that is "
				   "meant, remove ListenAddress from mwsd.conf");
	if (patient->is_running && wanted && wanted != port)
		return mws_finding(
			MWS_GRADE_NOTE,
			"mwsd listens on UDP port %d, though its settings say %d; unless "
			"it was started with -p, restart it",
			port, wanted);
	if (patient->is_running)
		return mws_finding(MWS_GRADE_OK, "mwsd listens on UDP port %d", port);
	if (wanted && neighbour_has_port(wanted))
		return mws_finding(MWS_GRADE_FAILURE,
				   "mwsd does not answer, and UDP port %d is in use; set another "
				   "Port, or find the program with: ss -ulpn sport = %d",
				   wanted, wanted);
	return mws_finding(MWS_GRADE_FAILURE, "mwsd is not running; run: systemctl %sstart mwsd",
			   patient->is_root ? "" : "--user ");
}

static bool file_has(const char *path, const char *text)
{
	size_t size;
	char *content = mws_file_read(path, &size, &(struct mws_error){ "" });
	bool found = content && strstr(content, text);
	free(content);
	return found;
}

struct mws_finding check_firewall(const struct patient *patient)
{
	int port = patient->is_running ? patient->greeting.port : patient->settings.port;
	if (!patient->is_root || !port)
		return (struct mws_finding){ 0 };
	char rule[32];
	snprintf(rule, sizeof(rule), "-p udp --dport %d ", port);
	if (file_has("/etc/ufw/ufw.conf", "\nENABLED=yes"))
		return file_has("/etc/ufw/user.rules", rule)
			? mws_finding(MWS_GRADE_OK, "ufw has a rule for UDP port %d", port)
			: mws_finding(MWS_GRADE_WARNING,
				      "ufw has no rule for the port; run: ufw allow %d/udp", port);
	if (access("/run/firewalld.pid", F_OK) == 0 || access("/run/firewalld", F_OK) == 0)
		return mws_finding(MWS_GRADE_NOTE,
				   "firewalld may bar the port; if mwsc --doctor gets no answer, "
				   "run: firewall-cmd --permanent --add-port=%d/udp",
				   port);
	return mws_finding(MWS_GRADE_OK,
			   "neither ufw nor firewalld is on; mwsc --doctor tries the whole path");
}

/* Making a socket to find out would load the module. */
struct mws_finding check_sctp(const struct patient *patient)
{
	if (patient->settings.stacks == MWS_STACKS_UDP)
		return mws_finding(MWS_GRADE_OK, "only in UDP, as mwsd.conf asks");
	if (access("/proc/net/sctp", F_OK) == 0)
		return mws_finding(MWS_GRADE_OK, "the kernel has its own");
	if (patient->settings.stacks == MWS_STACKS_KERNEL)
		return mws_finding(MWS_GRADE_FAILURE,
				   "Transport asks for the kernel's, which is not loaded; run "
				   "modprobe sctp, or remove that line from mwsd.conf");
	return mws_finding(MWS_GRADE_NOTE,
			   "only in UDP, which terminals prefer anyway; for the kernel's own too, "
			   "run modprobe sctp and restart mwsd");
}
