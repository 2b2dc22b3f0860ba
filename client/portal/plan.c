#include "client/portal/plan.h"

#include <assert.h>
#include <getopt.h>
#include <string.h>

/* The host of a portal that is given none, for the configuration to give a HostName. */
#define DEFAULT_HOST "portal"

/* These come first, and so win over the command line and the files. */
static const char *const portal_rules[] = {
	/* Nobody here may answer a question, or log in as the portal's own account. */
	"-oGreeterOnly=yes",
	/* Nothing of a user's may reach a program of this machine. */
	"-oClipboard=no",
	"-oOpenLinks=no",
	/* Coming back takes a new login, so there is no reason to keep a lost session on show. */
	"-oReconnectTime=1",
	NULL,
};
static const char *const console_rules[] = {
	"-l", "--keep", "-oBatchMode=yes", "-oOpenLinks=no", NULL,
};

static char **join(const char *program, const char *const *first, char *const *middle, int count,
		   const char *last)
{
	g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
	g_strv_builder_add(builder, program);
	for (; first && *first; first++)
		g_strv_builder_add(builder, *first);
	for (int i = 0; i < count; i++)
		g_strv_builder_add(builder, middle[i]);
	if (last)
		g_strv_builder_add(builder, last);
	return g_strv_builder_end(builder);
}

static char **extend(const struct plan *plan, const char *const *first, const char *last)
{
	return join(*plan->argv, first, plan->argv + 1, plan->option_end - 1, last);
}

/* Owns argv. */
static bool read_options(struct plan *plan, char **argv, struct mws_error *error)
{
	plan_finish(plan);
	plan->argv = argv;
	return options_init(&plan->options, g_strv_length(argv), argv, error);
}

static bool plan_console(struct plan *plan, char **argv, struct mws_error *error)
{
	if (!read_options(plan, argv, error))
		return false;
	const struct options *options = &plan->options;
	plan->option_end = optind;
	plan->command = options->command ? options->command : options->values.console_command;
	return true;
}

static bool plan_portal(struct plan *plan, char **argv, struct mws_error *error)
{
	plan->option_end = g_strv_length(argv);
	bool is_named = read_options(plan, argv, error);
	if (!is_named && !read_options(plan, extend(plan, NULL, DEFAULT_HOST), error))
		return false;
	const struct options *options = &plan->options;
	if (options->action != OPTIONS_RUN)
		return true;
	if (is_named || strcmp(options->target.host, DEFAULT_HOST) != 0)
		plan->host = options->target.host;
	if (options->command)
		return mws_fail(error,
				"--portal takes no command: its users choose at the greeter");
	return options->target.access == MWS_ACCESS_DIRECT ||
		mws_fail(error,
			 "--portal goes with none of -l, --ssh and --proxy-command: they would log "
			 "everyone in as the portal's own account");
}

bool plan_init(struct plan *plan, int argc, char **argv, struct mws_error *error)
{
	*plan = (struct plan){ .is_console = argc > 2 && strcmp(argv[2], "--console") == 0 };
	if (argc < 3 || (!plan->is_console && strcmp(argv[2], "--portal") != 0))
		return mws_fail(error, "this program is for mwsc to start; run: mwsc --portal");
	char **line = join(argv[1], plan->is_console ? console_rules : portal_rules, argv + 3,
			   argc - 3, NULL);
	if (!(plan->is_console ? plan_console : plan_portal)(plan, line, error))
		return false;
	const struct options *options = &plan->options;
	return (options->action == OPTIONS_RUN && options->errand == OPTIONS_START &&
		!options->screenshot && !options->doctor && !options->join) ||
		mws_fail(error, "%s takes only options that say how to connect; see mws-portal(8)",
			 argv[2]);
}

void plan_finish(struct plan *plan)
{
	if (plan->argv)
		options_finish(&plan->options);
	g_strfreev(plan->argv);
}

bool plan_is_host_name(const char *name)
{
	return g_ascii_isalnum(*name) &&
		!name[strspn(name, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS ".-_")];
}

char **plan_visit_host(const struct plan *plan)
{
	return g_strdupv(plan->argv);
}

char **plan_visit_announced(const struct plan *plan, const char *name, const char *address,
			    uint16_t port)
{
	assert(plan_is_host_name(name));
	g_autofree char *where = g_strconcat("-oHostName=", address, NULL);
	g_autofree char *alias = g_strconcat("-oHostKeyAlias=", name, NULL);
	g_autofree char *at_port = g_strdup_printf("-p%u", port);
	/* The announcement says where to dial. Only the name on the screen says whom to trust. */
	const char *const rules[] = {
		where,         at_port,
		alias,         "-oStrictHostKeyChecking=yes",
		"-oUseSSH=no", "-oProxyCommand=none",
		NULL,
	};
	return extend(plan, rules, name);
}

char **plan_open_console(const struct plan *plan, uint32_t session_id)
{
	g_autofree char *resume = g_strdup_printf("--resume=%u", session_id);
	return session_id ? extend(plan, (const char *[]){ resume, NULL }, NULL)
			  : extend(plan, NULL, plan->command);
}
