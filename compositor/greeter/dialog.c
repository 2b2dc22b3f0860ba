#include "compositor/greeter/dialog.h"

#include "protocol/util/utf8.h"
#include <string.h>

#define COPY_TEXT(array, text) mws_utf8_sanitize(array, sizeof(array), (text).data, (text).size)

static void clear_notice(struct dialog *dialog)
{
	*dialog->notice = '\0';
	dialog->notice_is_problem = false;
}

/* PAM may say several things in a row, each of several lines. */
static void add_notice(struct dialog *dialog, struct mws_bytes text, bool problem)
{
	g_autofree char *copy = g_strdup_printf("%.*s", MWS_TEXT_ARGS(text));
	char *rest = g_strdelimit(copy, "\t", ' ');
	for (char *line; (line = strtok_r(rest, "\r\n", &rest));) {
		if (*dialog->notice)
			g_strlcat(dialog->notice, "\n", sizeof(dialog->notice));
		size_t size = strlen(dialog->notice);
		mws_utf8_sanitize(dialog->notice + size, sizeof(dialog->notice) - size, line,
				  strlen(line));
		dialog->notice_is_problem |= problem;
	}
}

static void forget_typed_ahead(struct dialog *dialog)
{
	explicit_bzero(dialog->typed_ahead, sizeof(dialog->typed_ahead));
	dialog->typed_ahead_count = 0;
}

static void turn_to(struct dialog *dialog, enum dialog_page page)
{
	dialog->page = page;
	dialog->busy = false;
	dialog->secret = page == PAGE_PASSWORD;
	entry_reset(&dialog->entry, page == PAGE_NAME ? dialog->user : "",
		    page == PAGE_NAME ? sizeof(dialog->user) - 1 : MWS_MAX_ANSWER_SIZE);
}

static void request(struct dialog *dialog, const struct mws_msg *msg)
{
	dialog->busy = true;
	dialog->send(dialog->data, msg);
}

static void begin(struct dialog *dialog, const char *user, const char *password)
{
	request(dialog,
		&(struct mws_msg){ .type = MWS_GREETER_BEGIN,
				   .greeter_begin = { ++dialog->attempt, mws_text(user),
						      mws_text(password) } });
}

/* The next person at this terminal must find nothing of the last. */
static void forget_user(struct dialog *dialog)
{
	*dialog->user = '\0';
	choices_replace_sessions(&dialog->choices);
}

void dialog_start_over(struct dialog *dialog)
{
	clear_notice(dialog);
	forget_typed_ahead(dialog);
	if (dialog->page == PAGE_CHOICES)
		forget_user(dialog);
	begin(dialog, "", "");
	turn_to(dialog, PAGE_NAME);
}

void dialog_leave(struct dialog *dialog)
{
	request(dialog, &(struct mws_msg){ .type = MWS_SESSION_END });
}

static void go_back(struct dialog *dialog)
{
	if (!dialog->busy && dialog->page == PAGE_NAME) {
		clear_notice(dialog);
		forget_user(dialog);
		turn_to(dialog, PAGE_NAME);
	} else if (!dialog->busy && dialog->page == PAGE_CHOICES && *dialog->entry.text) {
		turn_to(dialog, PAGE_CHOICES);
		choices_search(&dialog->choices, "");
	} else if (dialog->passwords) {
		dialog_start_over(dialog);
	} else {
		dialog_leave(dialog);
	}
}

static void go_on(struct dialog *dialog)
{
	clear_notice(dialog);
	const struct choice *choice = choices_get(&dialog->choices, dialog->choices.selected);
	if (dialog->page == PAGE_NAME) {
		g_strlcpy(dialog->user, dialog->entry.text, sizeof(dialog->user));
		if (*g_strstrip(dialog->user))
			turn_to(dialog, PAGE_PASSWORD);
	} else if (dialog->page == PAGE_PASSWORD) {
		begin(dialog, dialog->user, dialog->entry.text);
		entry_edit(&dialog->entry, (struct press){ .kind = PRESS_CLEAR });
	} else if (dialog->page == PAGE_PROMPT) {
		request(dialog,
			&(struct mws_msg){ .type = MWS_AUTH_REPLY,
					   .auth_reply = { mws_text(dialog->entry.text) } });
		entry_edit(&dialog->entry, (struct press){ .kind = PRESS_CLEAR });
	} else if (choice) {
		request(dialog,
			&(struct mws_msg){ .type = MWS_GREETER_CHOICE,
					   .greeter_choice = { choice->session_id,
							       mws_text(choice->command) } });
	}
}

static bool move_in_list(struct choices *choices, enum press_kind kind)
{
	const int steps[] = { [PRESS_HOME] = -choices->selected,
			      [PRESS_END] = choices->shown->len,
			      [PRESS_UP] = -1,
			      [PRESS_DOWN] = 1,
			      [PRESS_TAB] = 1,
			      [PRESS_PAGE_UP] = -choices->rows,
			      [PRESS_PAGE_DOWN] = choices->rows };
	if (kind < PRESS_HOME)
		return false;
	choices_select(choices, choices->selected + steps[kind]);
	return true;
}

static void edit(struct dialog *dialog, struct press press)
{
	if (dialog->page == PAGE_CHOICES && move_in_list(&dialog->choices, press.kind))
		return;
	size_t size = strlen(dialog->entry.text);
	if (!entry_edit(&dialog->entry, press)) {
		clear_notice(dialog);
		add_notice(dialog, mws_text("That is as much as fits here."), true);
	}
	if (dialog->page == PAGE_CHOICES && size != strlen(dialog->entry.text))
		choices_search(&dialog->choices, dialog->entry.text);
}

void dialog_press(struct dialog *dialog, struct press press)
{
	bool moves_on =
		press.kind == PRESS_ENTER || (press.kind == PRESS_TAB && dialog->page == PAGE_NAME);
	if (press.kind == PRESS_ESCAPE)
		go_back(dialog);
	else if (!dialog->busy && moves_on)
		go_on(dialog);
	else if (!dialog->busy)
		edit(dialog, press);
	else if (dialog->typed_ahead_count < DIALOG_MAX_TYPED_AHEAD)
		dialog->typed_ahead[dialog->typed_ahead_count++] = press;
}

/* An Enter among the presses makes us busy again, and puts the rest back at the front. */
static void replay_typed_ahead(struct dialog *dialog)
{
	size_t count = dialog->typed_ahead_count;
	dialog->typed_ahead_count = 0;
	for (size_t i = 0; i < count; i++) {
		struct press press = dialog->typed_ahead[i];
		explicit_bzero(&dialog->typed_ahead[i], sizeof(press));
		dialog_press(dialog, press);
	}
}

static void handle_hello(struct dialog *dialog, const struct mws_msg_greeter_hello *hello)
{
	dialog->passwords = hello->passwords;
	COPY_TEXT(dialog->user, hello->user);
	turn_to(dialog, *dialog->user ? PAGE_PASSWORD : PAGE_NAME);
}

static void handle_prompt(struct dialog *dialog, const struct mws_msg_greeter_prompt *prompt)
{
	if (prompt->style == MWS_PROMPT_NOTICE) {
		add_notice(dialog, prompt->text, false);
		return;
	}
	/* The prompt is "Code: " or its like, written for a text terminal. */
	g_autofree char *text = g_strdup_printf("%.*s", MWS_TEXT_ARGS(prompt->text));
	size_t size = strlen(g_strstrip(g_strdelimit(text, "\t\r\n", ' ')));
	mws_utf8_sanitize(dialog->prompt, sizeof(dialog->prompt), text,
			  size - (size && text[size - 1] == ':'));
	turn_to(dialog, PAGE_PROMPT);
	dialog->secret = prompt->style == MWS_PROMPT_SECRET;
	replay_typed_ahead(dialog);
}

static void handle_denied(struct dialog *dialog, const struct mws_msg_greeter_denied *denied)
{
	/* It was meant for a page that will not come, and may be a secret. */
	forget_typed_ahead(dialog);
	add_notice(dialog, denied->reason, true);
	if (!denied->again)
		forget_user(dialog);
	turn_to(dialog, denied->again ? PAGE_PASSWORD : PAGE_NAME);
}

static void handle_accepted(struct dialog *dialog, const struct mws_msg_greeter_accepted *accepted)
{
	COPY_TEXT(dialog->user, accepted->user);
	add_notice(dialog, accepted->problem, true);
	choices_replace_sessions(&dialog->choices);
	turn_to(dialog, PAGE_CHOICES);
	if (accepted->problem.size)
		forget_typed_ahead(dialog);
	replay_typed_ahead(dialog);
}

bool dialog_handle(struct dialog *dialog, const struct mws_msg *msg)
{
	/* All but the first start with the attempt's number. */
	bool current = msg->greeter_prompt.attempt == dialog->attempt;
	switch (msg->type) {
	case MWS_GREETER_HELLO:
		handle_hello(dialog, &msg->greeter_hello);
		return true;
	case MWS_GREETER_PROMPT:
		if (current)
			handle_prompt(dialog, &msg->greeter_prompt);
		return true;
	case MWS_GREETER_DENIED:
		if (current)
			handle_denied(dialog, &msg->greeter_denied);
		return true;
	case MWS_GREETER_SESSION:
		if (current)
			choices_add_session(&dialog->choices, &msg->greeter_session);
		return true;
	case MWS_GREETER_ACCEPTED:
		if (current)
			handle_accepted(dialog, &msg->greeter_accepted);
		return true;
	default:
		return false;
	}
}

void dialog_init(struct dialog *dialog, GPtrArray *offers,
		 void (*send)(void *data, const struct mws_msg *msg), void *data)
{
	*dialog = (struct dialog){ .busy = true, .send = send, .data = data };
	choices_init(&dialog->choices, offers);
}

void dialog_finish(struct dialog *dialog)
{
	choices_finish(&dialog->choices);
	explicit_bzero(dialog, sizeof(*dialog));
}
