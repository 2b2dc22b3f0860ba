/*
 * mwsc-ask QUESTION [visible], and mwsc-ask-x11: ask in a window and print the answer, as an
 * SSH_ASKPASS must. mwsc and its ssh use them when the user has named no other.
 */
#pragma once

#include "protocol/util/log.h"
#include "toolkit/card.h"

#define QUESTION_TITLE "Log in with Mercurius"
#define QUESTION_APP_ID "MercuriusLogin"
#define QUESTION_WIDTH 600
#define QUESTION_HEIGHT 300

struct question {
	char *text;
	bool secret;
	struct entry entry;
	bool focused, caps_lock;
	bool answered, over;
};

void question_draw(const struct question *question, cairo_t *cr, int width, int height);
void question_press(struct question *question, struct press press);

/* Each kind of desktop provides this. It returns once the question is over, or with an error. */
bool question_ask(struct question *question, struct mws_error *error);
