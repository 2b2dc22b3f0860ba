#include "client/mwsc/doctor.h"

#include "client/lib/host_check.h"
#include "client/mwsc/command.h"
#include "client/mwsc/connection.h"
#include "protocol/doctor/findings.h"
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Past these, typing and scrolling begin to feel slow. */
#define SLOW_RTT_US (150 * MWS_MS)
#define LOSSY_PERCENT 5

struct visit {
	const struct options *options;
	const struct mws_identity *device;
	struct mws_report report;
	struct mws_dialer *dialer;
	struct connection *connection;
	bool done, reached;
	struct mws_finding of_key;
	struct mws_error why;
};

/* Most of the library's messages say what to do already. */
static struct mws_finding fail(const struct mws_error *why, const char *advice)
{
	bool has_advice = strchr(why->text, ';');
	return mws_finding(MWS_GRADE_FAILURE, "%s%s%s", why->text, has_advice ? "" : "; ",
			   has_advice ? "" : advice);
}

static bool has_socket(const char *name)
{
	const char *folder = getenv("XDG_RUNTIME_DIR");
	if (*name == '/')
		return access(name, W_OK) == 0;
	return folder && access(mws_path_format("%s/%s", folder, name).text, W_OK) == 0;
}

static struct mws_finding check_display(void)
{
	const char *wayland = getenv("WAYLAND_DISPLAY"), *x11 = getenv("DISPLAY");
	if (wayland && *wayland && has_socket(wayland))
		return mws_finding(MWS_GRADE_OK, "Wayland, at %s", wayland);
	if (x11 && *x11)
		return mws_finding(MWS_GRADE_OK, "X11, at %s", x11);
	return mws_finding(MWS_GRADE_WARNING,
			   "there is no desktop to show windows on; run mwsc from within one");
}

static struct mws_finding check_sound(void)
{
	const char *remote = getenv("PIPEWIRE_REMOTE");
	return has_socket(remote && *remote ? remote : "pipewire-0")
		? mws_finding(MWS_GRADE_OK, "PipeWire has a socket here")
		: mws_finding(MWS_GRADE_NOTE,
			      "there is no PipeWire here, so sessions are silent; run: systemctl "
			      "--user start pipewire");
}

static struct mws_finding check_name(const struct mws_target *target)
{
	struct mws_target plain = { .host = target->host, .port = target->port };
	struct mws_lookup lookup;
	mws_lookup_init(&lookup, &plain, &lookup.error);
	mws_lookup_run(&lookup);
	if (!lookup.count)
		return fail(&lookup.error, "check the name");
	char address[INET6_ADDRSTRLEN];
	mws_address_format(lookup.addresses, address);
	return mws_finding(MWS_GRADE_OK, "%s is %s%s", target->host, address,
			   lookup.count > 1 ? ", and more" : "");
}

static bool handle_certificate(void *data, X509 *certificate)
{
	struct visit *visit = data;
	const struct mws_target *target = &visit->options->target;
	struct mws_fingerprint key = { "" };
	mws_fingerprint_certificate(&key, certificate);
	struct mws_error words;
	enum mws_host_verdict verdict = mws_host_check_certificate(
		target, certificate, mws_dialer_get_dane(visit->dialer), &words);
	if (verdict == MWS_VERDICT_REFUSE)
		visit->of_key = fail(&words, "mend that file");
	else if (verdict == MWS_VERDICT_TRUST)
		visit->of_key = mws_finding(MWS_GRADE_OK, "%s, as expected", key.text);
	else
		visit->of_key = mws_finding(
			MWS_GRADE_NOTE, "%s is new here; check it with mwsd --fingerprint on %s",
			key.text, target->host);
	visit->reached = true;
	return verdict != MWS_VERDICT_REFUSE;
}

static void handle_secured(void *data)
{
	struct visit *visit = data;
	visit->done = true;
}

static void handle_frame(void *data, struct mws_frame frame)
{
}

static void handle_ended(void *data, const struct mws_error *why)
{
	struct visit *visit = data;
	visit->why = *why;
	visit->done = true;
}

static void handle_unreached(void *data, enum mws_assoc_end end, const char *reason)
{
	struct mws_error why;
	mws_fail(&why, "%s", reason);
	handle_ended(data, &why);
}

static bool knock(struct visit *visit)
{
	static const struct mws_assoc_listener listener = { handle_certificate, handle_secured,
							    handle_frame, handle_unreached };
	const struct mws_target *target = &visit->options->target;
	visit->dialer = mws_dialer_create(target, visit->device, &listener, visit, &visit->why);
	while (visit->dialer && !visit->done) {
		struct pollfd fds[MWS_DIALER_FD_COUNT];
		int64_t deadline_us = mws_dialer_prepare(visit->dialer, fds);
		mws_poll_until(fds, MWS_LENGTH(fds), visit->done ? 0 : deadline_us);
		mws_dialer_dispatch(visit->dialer, fds);
	}
	mws_dialer_destroy(visit->dialer);
	if (!visit->reached)
		return mws_report_add(&visit->report, "port",
				      fail(&visit->why, "run mwsctl doctor there"));
	mws_report_add(&visit->report, "port",
		       mws_finding(MWS_GRADE_OK, "mwsd answers on port %u", target->port));
	return mws_report_add(&visit->report, "host-key", visit->of_key);
}

/* Resolving blocks, and there is no prompt yet to tidy away, so signals take their course. */
static bool approach(struct visit *visit)
{
	sigset_t none, blocked;
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, &blocked);
	bool good = mws_report_add(&visit->report, "name", check_name(&visit->options->target)) &&
		knock(visit);
	sigprocmask(SIG_SETMASK, &blocked, NULL);
	return good;
}

static struct mws_finding judge_link(struct mws_assoc_stats link)
{
	double rtt_ms = (double)link.rtt_us / MWS_MS;
	uint64_t packets = link.sent_packets + link.received_packets;
	/* A login is too few packets for one loss to mean anything. */
	if (link.lost_packets > 1 && 100 * link.lost_packets > LOSSY_PERCENT * packets)
		return mws_finding(MWS_GRADE_WARNING,
				   "%.0f%% of packets were lost; try a cable, or set MaxBandwidth",
				   100.0 * link.lost_packets / packets);
	if (link.rtt_us > SLOW_RTT_US)
		return mws_finding(MWS_GRADE_NOTE,
				   "each key's echo will take the round trip, %.0f ms; look for a "
				   "shorter path, such as one without a VPN",
				   rtt_ms);
	return mws_finding(MWS_GRADE_OK, "a round trip takes %.1f ms", rtt_ms);
}

static struct mws_finding judge_features(uint32_t missing)
{
	static const struct {
		uint32_t capability;
		const char *name;
	} features[] = {
		{ MWS_CAP_AV1, "video in AV1" },
		{ MWS_CAP_SOUND, "sound" },
		{ MWS_CAP_CLIPBOARD_IN, "pasting into sessions" },
		{ MWS_CAP_CLIPBOARD_OUT, "copying out of sessions" },
		{ MWS_CAP_FILES_IN, "files into sessions" },
		{ MWS_CAP_FILES_OUT, "files out of sessions" },
		{ MWS_CAP_GAMEPADS, "gamepads" },
		{ MWS_CAP_DESK, "notifications and the tray" },
	};
	struct mws_finding list = { 0 };
	for (size_t i = 0; i < MWS_LENGTH(features); i++)
		if (missing & features[i].capability)
			list = mws_finding(MWS_GRADE_NOTE, "%s%s%s", list.text,
					   *list.text ? ", " : "", features[i].name);
	return *list.text
		? mws_finding(MWS_GRADE_NOTE,
			      "the host does not offer %s; its mwsd.conf forbids that, or "
			      "its mwsd needs an upgrade",
			      list.text)
		: mws_finding(MWS_GRADE_OK, "the host offers all that mwsc asks for");
}

static void handle_attached(void *data, uint32_t session_id, uint32_t seat_id,
			    enum connection_arrival arrival)
{
	struct visit *visit = data;
	const struct mws_target *target = &visit->options->target;
	const struct mws_client *client = connection_get_client(visit->connection);
	mws_report_add(&visit->report, "login",
		       mws_finding(MWS_GRADE_OK, "%s@%s", target->user, target->host));
	mws_report_add(&visit->report, "link", judge_link(mws_client_get_stats(client)));
	mws_report_add(&visit->report, "features",
		       judge_features(target->capabilities & ~mws_client_get_capabilities(client)));
	visit->reached = visit->done = true;
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	return true;
}

static void handle_health(void *data, enum connection_health health)
{
}

static void log_in(struct visit *visit, int signal_fd)
{
	static const struct connection_listener listener = { handle_attached, handle_message,
							     handle_health, handle_ended };
	visit->reached = visit->done = false;
	visit->connection =
		connection_create(visit->options, visit->device, &listener, visit, &visit->why);
	while (visit->connection && !visit->done) {
		struct pollfd fds[CONNECTION_FD_COUNT + 1];
		fds[CONNECTION_FD_COUNT] = (struct pollfd){ signal_fd, POLLIN, 0 };
		int64_t deadline_us = connection_prepare(visit->connection, fds);
		mws_poll_until(fds, MWS_LENGTH(fds), visit->done ? 0 : deadline_us);
		connection_dispatch(visit->connection, fds);
		if (fds[CONNECTION_FD_COUNT].revents)
			handle_ended(visit,
				     &(struct mws_error){ "stopped by a signal; try again" });
	}
	connection_destroy(visit->connection);
	if (!visit->reached)
		mws_report_add(&visit->report, "login",
			       fail(&visit->why, "mwsd's log there has the reason"));
}

int doctor_run(const struct options *options, const struct mws_identity *device, int signal_fd,
	       struct mws_error *failure)
{
	struct visit visit = { .options = options, .device = device, .report.json = options->json };
	struct mws_report *report = &visit.report;
	*failure->text = '\0';
	mws_report_add(report, "device", mws_finding(MWS_GRADE_OK, "%s", device->fingerprint.text));
	mws_report_add(report, "display", check_display());
	mws_report_add(report, "sound", check_sound());
	/* On the other routes a command or a socket finds the host, and vouches for it. */
	if (options->target.access != MWS_ACCESS_DIRECT || approach(&visit))
		log_in(&visit, signal_fd);
	if (!mws_report_finish(report, failure))
		return COMMAND_STATUS_FAILED;
	return report->failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
