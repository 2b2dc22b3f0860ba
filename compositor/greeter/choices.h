/* What a user may choose after logging in: the list, its search, its selection and its scrolling.
 */
#pragma once

#include "protocol/wire/message.h"
#include <glib.h>

/* In the order of the list. */
enum choice_kind {
	CHOICE_SESSION,
	CHOICE_DESKTOP,
	CHOICE_PROGRAM,
};

struct choice {
	enum choice_kind kind;
	char *name, *detail; /* safe to show */
	char *command; /* null for a session */
	uint32_t session_id, age_s;
	bool in_use; /* at another terminal */
};

struct choices {
	GPtrArray *all, *arriving;
	GPtrArray *shown; /* those of all that match the search */
	int selected, first; /* indexes in shown: first is the top row */
	int rows; /* that fit on the screen */
};

/* A desktop or a program. The texts are copied, and may be any bytes. */
struct choice *choice_create(enum choice_kind kind, const char *name, const char *detail,
			     const char *command);
void choice_destroy(void *data);

/* Owns offers, an array of choices that destroys them. */
void choices_init(struct choices *choices, GPtrArray *offers);
void choices_finish(struct choices *choices);

/* Sessions gather unseen, until they replace the earlier ones. */
void choices_add_session(struct choices *choices, const struct mws_msg_greeter_session *session);
void choices_replace_sessions(struct choices *choices);

/* Shows those that have text in them, and selects the first that has it in its name. */
void choices_search(struct choices *choices, const char *text);
/* Null if there is none at that index of shown. */
const struct choice *choices_get(const struct choices *choices, int index);

/* These keep within the list, and keep the selection in sight. */
void choices_select(struct choices *choices, int index);
void choices_scroll(struct choices *choices, int rows);
void choices_set_rows(struct choices *choices, int rows);
