/* Reads PAM's files as far as needed to find what they name. Running them would take a login. */
#include "compositor/daemon/preflight.h"
#include "compositor/doctor/checks.h"
#include "protocol/util/lines.h"
#include <dlfcn.h>
#include <libgen.h>
#include <security/pam_appl.h>
#include <string.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

enum {
	MAX_DEPTH = 16, /* as PAM has it */
};

struct survey {
	struct mws_path modules; /* their folder */
	unsigned count;
	bool has_logind;
};

/* PAM looks for modules in a folder beside itself. */
static struct mws_path find_modules(void)
{
	Dl_info library = { .dli_fname = "" };
	dladdr((void *)pam_start, &library);
	struct mws_path path = mws_path_format("%s", library.dli_fname);
	return mws_path_format("%s/security", dirname(path.text));
}

static bool survey_module(struct survey *survey, const char *name)
{
	struct mws_path path = *name == '/' ? mws_path_format("%s", name)
					    : mws_path_format("%s/%s", survey->modules.text, name);
	if (access(path.text, F_OK) < 0)
		return false;
	survey->count++;
	survey->has_logind |= strstr(name, "pam_systemd.so") || strstr(name, "pam_elogind.so");
	return true;
}

// NOLINTNEXTLINE(misc-no-recursion): MAX_DEPTH bounds it
static bool survey_file(struct survey *survey, const char *path, int depth, struct mws_error *error)
{
	struct mws_lines lines;
	if (!mws_lines_open(&lines, path, true, error))
		return false;
	bool good = true;
	for (char *line; good && (line = mws_lines_next(&lines));) {
		const char *word = mws_next_word(&line);
		bool may_be_missing = word && *word == '-', includes = false;
		for (; word && !includes && !strstr(word, ".so"); word = mws_next_word(&line)) {
			includes = !strcasecmp(word, "@include") || !strcasecmp(word, "include") ||
				!strcasecmp(word, "substack");
			may_be_missing |= !strcasecmp(word, "optional");
		}
		struct mws_path inner;
		if (!word)
			continue;
		if (!includes)
			good = survey_module(survey, word) || may_be_missing ||
				mws_lines_fail(&lines, error, "the module %s is missing", word);
		else if (!preflight_find_pam_file(&inner, word))
			good = mws_lines_fail(&lines, error, "the file %s is missing", word);
		else if (depth == MAX_DEPTH)
			good = mws_lines_fail(&lines, error, "the files include each other");
		else
			good = survey_file(survey, inner.text, depth + 1, error);
	}
	mws_lines_close(&lines);
	return good;
}

struct mws_finding check_pam(const struct patient *patient)
{
	if (!patient->is_root)
		return (struct mws_finding){ 0 };
	struct mws_path service;
	struct mws_error error;
	struct survey survey = { .modules = find_modules() };
	if (!preflight_find_pam_service(&service, &error))
		return mws_finding(MWS_GRADE_FAILURE, "%s", error.text);
	if (!survey_file(&survey, service.text, 0, &error))
		return mws_finding(MWS_GRADE_FAILURE, "%s; install it, or mend the line",
				   error.text);
	if (!survey.count)
		return mws_finding(MWS_GRADE_FAILURE,
				   "%s names no module; restore it, or copy /etc/pam.d/sshd to it",
				   service.text);
	if (sd_booted() > 0 && !survey.has_logind)
		return mws_finding(MWS_GRADE_WARNING,
				   "logind will not know of sessions, since %s lacks pam_systemd; "
				   "install libpam-systemd",
				   service.text);
	return mws_finding(MWS_GRADE_OK, "%s, and all that it names", service.text);
}
