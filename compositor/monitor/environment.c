#include "compositor/monitor/environment.h"

#include "protocol/util/log.h"
#include <paths.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define USER_PATH "/usr/local/bin:/usr/bin:/bin"
#define ROOT_PATH "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"

/* Whether two variables, or names, have the same name. */
static bool is_named(const char *variable, const char *name)
{
	size_t length = strcspn(name, "=");
	return strncmp(variable, name, length) == 0 && variable[length] == '=';
}

/* The index of the variable, or of the end. */
static size_t find(const struct environment *environment, const char *name)
{
	size_t i = 0;
	while (environment->variables[i] && !is_named(environment->variables[i], name))
		i++;
	return i;
}

void environment_put(struct environment *environment, const char *variable)
{
	size_t i = find(environment, variable);
	char *copy = i < ENVIRONMENT_MAX_VARIABLES ? strdup(variable) : NULL;
	if (!copy) {
		mws_log(MWS_LOG_ERROR, "no room for the variable %.*s", (int)strcspn(variable, "="),
			variable);
		return;
	}
	free(environment->variables[i]);
	environment->variables[i] = copy;
}

void environment_set(struct environment *environment, const char *name, const char *value)
{
	char *variable;
	if (asprintf(&variable, "%s=%s", name, value) < 0)
		return;
	environment_put(environment, variable);
	free(variable);
}

const char *environment_get(const struct environment *environment, const char *name)
{
	const char *variable = environment->variables[find(environment, name)];
	return variable ? strchr(variable, '=') + 1 : "";
}

static bool is_passed_on(const char *variable)
{
	if (getuid() == 0)
		return is_named(variable, "LANG") || is_named(variable, "TZ");
	return !is_named(variable, "PWD") && !is_named(variable, "OLDPWD");
}

void environment_init(struct environment *environment, const struct passwd *account)
{
	memset(environment, 0, sizeof(*environment));
	for (char **each = environ; *each; each++)
		if (is_passed_on(*each))
			environment_put(environment, *each);
	if (!*environment_get(environment, "HOME"))
		environment_set(environment, "HOME", account->pw_dir);
	if (!*environment_get(environment, "PATH"))
		environment_set(environment, "PATH", account->pw_uid ? USER_PATH : ROOT_PATH);
	environment_set(environment, "USER", account->pw_name);
	environment_set(environment, "LOGNAME", account->pw_name);
	environment_set(environment, "SHELL",
			*account->pw_shell ? account->pw_shell : _PATH_BSHELL);
}

void environment_finish(struct environment *environment)
{
	for (char **each = environment->variables; *each; each++)
		free(*each);
}
