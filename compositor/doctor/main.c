/* mws-doctor: mwsctl doctor, in a program of its own because of all that it links. */
#include "compositor/daemon/devices.h"
#include "compositor/daemon/neighbour.h"
#include "compositor/doctor/checks.h"
#include "protocol/trust/local_socket.h"
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
	CHECK_TIME_S = 60,
};

static const struct {
	const char *topic;
	doctor_check *run;
} checks[] = {
	{ "helpers", check_helpers },
	{ "host-key", check_host_key },
	{ "modes", check_modes },
	{ "devices", check_devices },
	{ "user-keys", check_user_keys },
	{ "accounts", check_accounts },
	{ "pam", check_pam },
	{ "port", check_port },
	{ "firewall", check_firewall },
	{ "sctp", check_sctp },
	{ "gpu", check_gpu },
	{ "vulkan", check_vulkan },
	{ "layer", check_layer },
	{ "encoder", check_encoder },
	{ "pipewire", check_pipewire },
	{ "xwayland", check_xwayland },
	{ "d-bus", check_dbus },
	{ "gamepads", check_gamepads },
};

/* A driver that crashes or hangs is just what the doctor is called for. */
static struct mws_finding run_apart(doctor_check *check, const struct patient *patient)
{
	struct mws_finding *shared = mmap(NULL, sizeof(*shared), PROT_READ | PROT_WRITE,
					  MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	pid_t pid = shared == MAP_FAILED ? -1 : fork();
	if (pid == 0) {
		alarm(CHECK_TIME_S);
		dup2(STDERR_FILENO, STDOUT_FILENO);
		*shared = check(patient);
		_exit(EXIT_SUCCESS);
	}
	int status = 0;
	struct mws_finding finding;
	if (pid < 0 || waitpid(pid, &status, 0) < 0)
		finding = mws_finding(MWS_GRADE_FAILURE, "cannot run the check: %s; try again",
				      strerror(errno));
	else if (status)
		finding = mws_finding(
			MWS_GRADE_FAILURE,
			"the check %s, as a session might; look for a broken driver, library or mount",
			WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM ? "hung" : "crashed");
	else
		finding = *shared;
	if (shared != MAP_FAILED)
		munmap(shared, sizeof(*shared));
	return finding;
}

/* Whose mwsd is meant: the caller's own, unless only the system's is running. */
static void find_daemon(struct patient *patient)
{
	struct mws_path own;
	patient->is_root = getuid() == 0;
	if (!patient->is_root && mws_local_socket_get_own(&own))
		patient->is_running = neighbour_greets(own.text, &patient->greeting);
	if (!patient->is_running && neighbour_greets(MWS_SYSTEM_LOCAL_SOCKET, &patient->greeting)) {
		patient->is_running = true;
		patient->is_served = !patient->is_root;
	}
	if (patient->is_root || patient->is_served)
		setenv("XDG_CONFIG_HOME", "/etc", true);
}

static struct mws_finding read_settings(const struct patient *patient, struct mws_config *config)
{
	struct mws_error error;
	struct mws_path file;
	if (mws_path_in_config(&file, "mwsd.conf", &error) && settings_read(config, NULL, &error) &&
	    (patient->is_served || devices_check_settings(&patient->settings, &error)))
		return mws_finding(MWS_GRADE_OK,
				   access(file.text, F_OK) == 0
					   ? "%s is in order"
					   : "the defaults, since there is no %s",
				   file.text);
	return patient->is_served
		? mws_finding(MWS_GRADE_NOTE, "%s; have root run mwsctl doctor", error.text)
		: mws_finding(MWS_GRADE_FAILURE, "%s; mend that, as mwsd.conf(5) says", error.text);
}

int main(int argc, char **argv)
{
	mws_log_init("mwsctl", MWS_LOG_ERROR);
	signal(SIGCHLD, SIG_DFL);
	struct mws_report report = { .json = argc > 1 && strcmp(argv[1], "--json") == 0 };
	struct patient patient = { 0 };
	struct mws_config config = settings_init(&patient.settings);
	find_daemon(&patient);
	mws_report_add(&report, "settings", read_settings(&patient, &config));
	for (size_t i = 0; i < MWS_LENGTH(checks); i++)
		mws_report_add(&report, checks[i].topic, run_apart(checks[i].run, &patient));
	mws_config_finish(&config);
	struct mws_error error;
	if (mws_report_finish(&report, &error))
		return report.failed ? EXIT_FAILURE : EXIT_SUCCESS;
	mws_log(MWS_LOG_ERROR, "%s", error.text);
	return EXIT_FAILURE;
}
