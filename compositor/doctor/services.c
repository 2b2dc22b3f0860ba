/* Others' programs, which a session starts on first need. */
#include "compositor/doctor/checks.h"
#include "protocol/util/subprocess.h"
#include <sys/wait.h>
#include <unistd.h>

struct program {
	char *name, *version_option;
	const char *package, *loss;
};

static struct mws_finding try_programs(const struct program *program, const char *if_well)
{
	for (; program->name; program++) {
		struct process_spec spec = {
			.program = program->name,
			.argv = (char *[]){ program->name, program->version_option, NULL },
			.fds = { -1, -1, -1, -1 },
		};
		int status = 0;
		pid_t pid = process_spawn(&spec, &(struct mws_error){ "" });
		if (pid < 0 || waitpid(pid, &status, 0) < 0 || status)
			return mws_finding(MWS_GRADE_WARNING, "%s %s, so %s; install %s",
					   program->name, pid < 0 ? "is missing" : "does not run",
					   program->loss, program->package);
	}
	return mws_finding(MWS_GRADE_OK, "%s", if_well);
}

struct mws_finding check_pipewire(const struct patient *patient)
{
	static const struct program programs[] = {
		{ "pipewire", "--version", "pipewire", "sessions have no sound" },
		{ "wireplumber", "--version", "wireplumber", "sessions have no sound" },
		{ "pipewire-pulse", "--version", "pipewire-pulse", "most programs have no sound" },
		{ 0 },
	};
	return try_programs(programs, "pipewire, wireplumber and pipewire-pulse run");
}

struct mws_finding check_xwayland(const struct patient *patient)
{
	static const struct program programs[] = {
		{ "Xwayland", "-version", "xwayland", "X11 programs will not start" },
		{ 0 },
	};
	return try_programs(programs, "Xwayland runs");
}

struct mws_finding check_dbus(const struct patient *patient)
{
	static const struct program programs[] = {
		{ "dbus-daemon", "--version", "dbus-daemon",
		  "many desktop programs will not start" },
		{ 0 },
	};
	return try_programs(programs, "dbus-daemon runs");
}

struct mws_finding check_gamepads(const struct patient *patient)
{
	if (!patient->settings.gamepads || patient->is_served)
		return (struct mws_finding){ 0 };
	if (access("/dev/uinput", W_OK) == 0)
		return mws_finding(MWS_GRADE_OK, "/dev/uinput is there to make them");
	return mws_finding(MWS_GRADE_NOTE, "without /dev/uinput they will not work; %s",
			   patient->is_root ? "run: modprobe uinput" : "use the system's mwsd");
}
