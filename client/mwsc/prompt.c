#include "client/mwsc/prompt.h"

#include "protocol/util/process.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#define OWN_ASKPASS "mwsc-ask"
#define SYSTEM_ASKPASS "/usr/bin/ssh-askpass"

struct prompt {
	int fd; /* the terminal, or what askpass prints */
	pid_t askpass; /* 0 on the terminal */
	bool echo_is_off;
	struct termios before;
	char text[1024];
	size_t size;
};

static bool is_set(const char *variable)
{
	const char *value = getenv(variable);
	return value && *value;
}

void prompt_provide_askpass(bool preferred)
{
	bool has_wayland = is_set("WAYLAND_DISPLAY");
	if (!has_wayland && !is_set("DISPLAY"))
		return;
	if (preferred)
		setenv("SSH_ASKPASS_REQUIRE", "prefer", false);
	if (is_set("SSH_ASKPASS"))
		return;
	struct mws_error ignored;
	char *own = process_find_helper(has_wayland ? OWN_ASKPASS : OWN_ASKPASS "-x11", &ignored);
	if (own || access(SYSTEM_ASKPASS, X_OK) == 0)
		setenv("SSH_ASKPASS", own ? own : SYSTEM_ASKPASS, true);
	free(own);
}

static bool ask_on_terminal(struct prompt *prompt, const char *question, bool secret)
{
	prompt->fd = open("/dev/tty", O_RDWR | O_CLOEXEC);
	if (prompt->fd < 0)
		return false;
	if (secret && tcgetattr(prompt->fd, &prompt->before) == 0) {
		struct termios quiet = prompt->before;
		quiet.c_lflag &= ~(ECHO | ECHONL);
		prompt->echo_is_off = tcsetattr(prompt->fd, TCSAFLUSH, &quiet) == 0;
	}
	dprintf(prompt->fd, "%s", question);
	return true;
}

static bool ask_through(struct prompt *prompt, char *program, const char *question, bool secret,
			struct mws_error *error)
{
	int ends[2];
	if (pipe2(ends, O_CLOEXEC) < 0)
		return mws_fail(error, "cannot start %s: %s", program, strerror(errno));
	bool shows_answer =
		!secret && strncmp(basename(program), OWN_ASKPASS, strlen(OWN_ASKPASS)) == 0;
	struct process_spec spec = { .program = program,
				     .argv = (char *[]){ program, (char *)question,
							 shows_answer ? "visible" : NULL, NULL },
				     .fds = { -1, ends[1], STDERR_FILENO, -1 } };
	prompt->fd = ends[0];
	prompt->askpass = process_spawn(&spec, error);
	close(ends[1]);
	return prompt->askpass > 0;
}

static bool start(struct prompt *prompt, const char *question, bool secret, struct mws_error *error)
{
	char *program = getenv("SSH_ASKPASS");
	const char *rule = getenv("SSH_ASKPASS_REQUIRE");
	rule = rule ? rule : "";
	bool has_askpass = program && *program && strcasecmp(rule, "never") != 0;
	bool has_display = getenv("WAYLAND_DISPLAY") || getenv("DISPLAY");
	bool askpass_first = has_askpass &&
		(strcasecmp(rule, "force") == 0 ||
		 (has_display && strcasecmp(rule, "prefer") == 0));
	if (!askpass_first && ask_on_terminal(prompt, question, secret))
		return true;
	return has_askpass ? ask_through(prompt, program, question, secret, error)
			   : mws_fail(error, "there is no terminal to ask on, and no SSH_ASKPASS");
}

struct prompt *prompt_create(const char *question, bool secret, struct mws_error *error)
{
	struct prompt *prompt = malloc(sizeof(*prompt));
	if (!prompt) {
		mws_fail(error, "out of memory");
		return NULL;
	}
	*prompt = (struct prompt){ .fd = -1 };
	if (start(prompt, question, secret, error))
		return prompt;
	prompt_destroy(prompt);
	return NULL;
}

static void restore_echo(struct prompt *prompt)
{
	if (!prompt->echo_is_off)
		return;
	/* Flushed, so that half a passphrase does not reach the shell. */
	tcsetattr(prompt->fd, TCSAFLUSH, &prompt->before);
	dprintf(prompt->fd, "\n");
	prompt->echo_is_off = false;
}

void prompt_destroy(struct prompt *prompt)
{
	if (!prompt)
		return;
	restore_echo(prompt);
	if (prompt->fd >= 0)
		close(prompt->fd);
	if (prompt->askpass > 0) {
		kill(prompt->askpass, SIGKILL);
		waitpid(prompt->askpass, NULL, 0);
	}
	explicit_bzero(prompt, sizeof(*prompt));
	free(prompt);
}

int prompt_get_fd(const struct prompt *prompt)
{
	return prompt ? prompt->fd : -1;
}

bool prompt_read(struct prompt *prompt, const char **answer)
{
	size_t room = sizeof(prompt->text) - 1 - prompt->size;
	ssize_t count = read(prompt->fd, prompt->text + prompt->size, room);
	if (count < 0 && errno == EINTR)
		return false;
	prompt->size += MWS_MAX(count, 0);
	size_t length = strcspn(prompt->text, "\r\n");
	/* askpass is heard out, so that it is not killed while it saves or tidies up. */
	if (count > 0 && (size_t)count < room && (prompt->askpass || length == prompt->size))
		return false;
	prompt->text[length] = '\0';
	restore_echo(prompt);
	*answer = prompt->size ? prompt->text : NULL;
	return true;
}
