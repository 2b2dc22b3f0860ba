/* The greeter's state: key presses and mwsd's messages go in, and requests come out. No I/O. */
#pragma once

#include "compositor/greeter/choices.h"
#include "toolkit/entry.h"

#define DIALOG_MAX_TYPED_AHEAD 1024

enum dialog_page {
	PAGE_NAME,
	PAGE_PASSWORD,
	PAGE_PROMPT, /* any further one of PAM's */
	PAGE_CHOICES,
};

struct dialog {
	enum dialog_page page;
	bool busy; /* waiting for mwsd */
	bool passwords; /* whether mwsd checks any; if not, there is only the last page */
	struct entry entry; /* a name, an answer or a search */
	struct choices choices;
	/* All safe to show: */
	char user[256];
	char prompt[MWS_MAX_PROMPT_SIZE + 1];
	char notice[2 * MWS_MAX_PROMPT_SIZE];
	bool secret, notice_is_problem;

	uint32_t attempt;
	struct press typed_ahead[DIALOG_MAX_TYPED_AHEAD]; /* while busy */
	size_t typed_ahead_count;
	void (*send)(void *data, const struct mws_msg *msg);
	void *data;
};

/* offers is as for choices_init. */
void dialog_init(struct dialog *dialog, GPtrArray *offers,
		 void (*send)(void *data, const struct mws_msg *msg), void *data);
void dialog_finish(struct dialog *dialog);

void dialog_press(struct dialog *dialog, struct press press);
/* Gives up the login, and asks for a name again. */
void dialog_start_over(struct dialog *dialog);
/* Asks mwsd to close the greeter. */
void dialog_leave(struct dialog *dialog);
/* False for a message that is not for a greeter. */
bool dialog_handle(struct dialog *dialog, const struct mws_msg *msg);
