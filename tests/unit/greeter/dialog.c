#include "compositor/greeter/dialog.h"

#include "tests/unit/test.h"
#include <string.h>

#define HEAR(opcode, member, ...) \
	assert_true(dialog_handle( \
		&dialog, &(struct mws_msg){ .type = (opcode), .member = { __VA_ARGS__ } }))

static struct dialog dialog;
static GString *sent;

static void record(void *data, const struct mws_msg *msg)
{
	uint8_t space[MWS_MAX_MESSAGE_SIZE];
	struct mws_writer writer = { .data = space, .capacity = sizeof(space) };
	struct mws_frame frame;
	assert_true(mws_msg_pack(msg, &writer, &frame));
	if (msg->type == MWS_GREETER_BEGIN)
		g_string_append_printf(sent, "begin(%.*s,%.*s)",
				       MWS_TEXT_ARGS(msg->greeter_begin.user),
				       MWS_TEXT_ARGS(msg->greeter_begin.password));
	else if (msg->type == MWS_AUTH_REPLY)
		g_string_append_printf(sent, "reply(%.*s)", MWS_TEXT_ARGS(msg->auth_reply.answer));
	else if (msg->type == MWS_SESSION_END)
		g_string_append(sent, "leave");
	else
		g_string_append_printf(sent, "choice(%u,%.*s)", msg->greeter_choice.session_id,
				       MWS_TEXT_ARGS(msg->greeter_choice.command));
}

static void expect_sent(const char *text)
{
	assert_string_equal(sent->str, text);
	g_string_truncate(sent, 0);
}

static void press(enum press_kind kind)
{
	dialog_press(&dialog, (struct press){ .kind = kind });
}

static void type(const char *text)
{
	for (; *text; text = g_utf8_next_char(text))
		dialog_press(&dialog,
			     (struct press){ *text == '\n' ? PRESS_ENTER : PRESS_CHARACTER,
					     g_utf8_get_char(text) });
}

static void hear_session(uint32_t id, bool in_use, uint32_t age_s, const char *command)
{
	HEAR(MWS_GREETER_SESSION, greeter_session, dialog.attempt, id, in_use, 2, age_s,
	     mws_text(command), mws_text("org.kde.kate,foot"));
}

static void hear_accepted(const char *problem)
{
	HEAR(MWS_GREETER_ACCEPTED, greeter_accepted, dialog.attempt, mws_text("ada"),
	     mws_text(problem));
}

static const struct choice *selected(void)
{
	return choices_get(&dialog.choices, dialog.choices.selected);
}

static int set_up(void **state)
{
	GPtrArray *offers = g_ptr_array_new_with_free_func(choice_destroy);
	for (int i = 0; i < 20; i++) {
		g_autofree char *name = g_strdup_printf("Program %02d", i);
		g_ptr_array_add(offers, choice_create(CHOICE_PROGRAM, name, "No editor", "true"));
	}
	g_ptr_array_add(offers, choice_create(CHOICE_PROGRAM, "Text Editor", NULL, "kate -b"));
	g_ptr_array_add(offers, choice_create(CHOICE_DESKTOP, "Sway", NULL, "sway"));
	sent = g_string_new("");
	dialog_init(&dialog, offers, record, NULL);
	HEAR(MWS_GREETER_HELLO, greeter_hello, true, mws_text(""));
	return 0;
}

static int tear_down(void **state)
{
	dialog_finish(&dialog);
	g_string_free(sent, true);
	return 0;
}

static void enter_leads_to_the_newest_resumable_session(void **state)
{
	type(" \n");
	assert_int_equal(dialog.page, PAGE_NAME);
	type("ada \n");
	assert_true(dialog.secret);
	type(" pässword \n");
	expect_sent("begin(ada, pässword )");
	hear_session(5, false, 90000, "foot");
	hear_session(9, true, 10, "foot");
	hear_session(6, false, 7200, "foot");
	hear_session(7, false, 7200, "kate -b");
	hear_accepted("");
	assert_string_equal(selected()->name, "Text Editor");
	assert_string_equal(selected()->detail, "Started 2 hours ago · 2 windows: kate, foot");
	assert_string_equal(choices_get(&dialog.choices, 3)->detail,
			    "Open elsewhere · started just now · 2 windows: kate, foot");
	type("\n");
	expect_sent("choice(7,)");
}

static void keys_typed_ahead_reach_the_pages_that_they_were_meant_for(void **state)
{
	type("ada\nsecret\n123456\n\n");
	expect_sent("begin(ada,secret)");
	HEAR(MWS_GREETER_PROMPT, greeter_prompt, 1, MWS_PROMPT_VISIBLE, mws_text("Code: "));
	assert_string_equal(dialog.prompt, "Code");
	assert_false(dialog.secret);
	expect_sent("reply(123456)");
	hear_accepted("");
	expect_sent("choice(0,sway)");
}

static void a_refusal_asks_again_and_drops_what_was_typed_ahead(void **state)
{
	type("ada\nwrong\n123456\n");
	expect_sent("begin(ada,wrong)");
	HEAR(MWS_GREETER_DENIED, greeter_denied, 1, true, mws_text("No."));
	assert_int_equal(dialog.page, PAGE_PASSWORD);
	assert_string_equal(dialog.notice, "No.");
	assert_true(dialog.notice_is_problem);
	type("right\n");
	assert_string_equal(dialog.notice, "");
	hear_accepted("");
	expect_sent("begin(ada,right)");
}

static bool holds(const void *bytes, size_t size)
{
	return memmem(&dialog, sizeof(dialog), bytes, size);
}

static void secrets_are_wiped(void **state)
{
	static const uint32_t snowman = 0x2603;
	type("ada\nab☃");
	assert_true(holds("☃", strlen("☃")));
	press(PRESS_BACKSPACE);
	assert_false(holds("☃", strlen("☃")));
	type("☃\n☃");
	assert_false(holds("☃", strlen("☃")));
	assert_true(holds(&snowman, sizeof(snowman)));
	HEAR(MWS_GREETER_PROMPT, greeter_prompt, 1, MWS_PROMPT_SECRET, mws_text("Again:"));
	assert_false(holds(&snowman, sizeof(snowman)));
	assert_string_equal(dialog.entry.text, "☃");
	press(PRESS_ESCAPE);
	assert_false(holds("☃", strlen("☃")));
}

static void escape_goes_back_and_late_answers_are_ignored(void **state)
{
	type("ada\nsecret\n");
	press(PRESS_ESCAPE);
	expect_sent("begin(ada,secret)begin(,)");
	HEAR(MWS_GREETER_ACCEPTED, greeter_accepted, 1, mws_text("ada"), mws_text(""));
	assert_int_equal(dialog.page, PAGE_NAME);
	assert_string_equal(dialog.entry.text, "ada");
	press(PRESS_ESCAPE);
	assert_string_equal(dialog.entry.text, "");
}

static void the_next_person_finds_nothing_of_the_last(void **state)
{
	for (int timed_out = 0; timed_out < 2; timed_out++) {
		type("ada\nsecret\n");
		hear_session(5, false, 0, "diary");
		hear_accepted("");
		if (timed_out)
			HEAR(MWS_GREETER_DENIED, greeter_denied, dialog.attempt, false,
			     mws_text("Late."));
		else
			press(PRESS_ESCAPE);
		assert_int_equal(dialog.page, PAGE_NAME);
		assert_string_equal(dialog.entry.text, "");
		assert_string_equal(selected()->name, "Sway");
	}
}

static void without_passwords_escape_leaves(void **state)
{
	HEAR(MWS_GREETER_HELLO, greeter_hello, false, mws_text("ada"));
	hear_accepted("");
	type("x");
	press(PRESS_ESCAPE);
	expect_sent("");
	press(PRESS_ESCAPE);
	expect_sent("leave");
}

static void a_failed_choice_brings_a_fresh_list(void **state)
{
	hear_session(5, false, 0, "foot");
	hear_accepted("");
	type("\n\n");
	hear_accepted("It has ended.");
	expect_sent("choice(5,)");
	assert_string_equal(dialog.notice, "It has ended.");
	assert_string_equal(selected()->name, "Sway");
}

static void a_search_prefers_names_to_descriptions(void **state)
{
	hear_accepted("");
	type("EDITOR");
	assert_int_equal(dialog.choices.shown->len, 21);
	assert_string_equal(selected()->name, "Text Editor");
	type("?\n");
	assert_null(selected());
	press(PRESS_BACKSPACE);
	type("\n");
	expect_sent("choice(0,kate -b)");
}

static void the_selection_stays_in_sight(void **state)
{
	hear_accepted("");
	struct choices *choices = &dialog.choices;
	choices_set_rows(choices, 5);
	press(PRESS_END);
	assert_int_equal(choices->first, 17);
	uint64_t seed = 1;
	for (int i = 0; i < 5000; i++) {
		press(random_between(&seed, PRESS_HOME, PRESS_PAGE_DOWN));
		if (i % 3 == 0)
			choices_scroll(choices, random_between(&seed, -30, 30));
		if (i % 7 == 0)
			choices_set_rows(choices, random_between(&seed, -1, 30));
		assert_non_null(selected());
		assert_in_range(choices->selected, choices->first,
				choices->first + choices->rows - 1);
	}
}

static void editing_goes_by_whole_characters_and_has_a_limit(void **state)
{
	type("é☃x");
	press(PRESS_LEFT);
	press(PRESS_LEFT);
	press(PRESS_DELETE);
	type("ß");
	press(PRESS_HOME);
	press(PRESS_BACKSPACE);
	press(PRESS_RIGHT);
	press(PRESS_BACKSPACE);
	assert_string_equal(dialog.entry.text, "ßx");
	for (int i = 0; i < 200; i++)
		type("é");
	assert_int_equal(strlen(dialog.entry.text), 255);
	assert_true(dialog.notice_is_problem);
}

static void names_and_notices_stay_text(void **state)
{
	HEAR(MWS_GREETER_PROMPT, greeter_prompt, 0, MWS_PROMPT_NOTICE, mws_text("a\r\n\033b\n"));
	assert_string_equal(dialog.notice, "a\n?b");
	hear_session(5, false, 0, "<b>%s\n\033[2J");
	hear_accepted("");
	assert_string_equal(selected()->name, "<b>%s??[2J");
	for (int i = 0; i < 1000; i++)
		HEAR(MWS_GREETER_PROMPT, greeter_prompt, 0, MWS_PROMPT_NOTICE, mws_text("☃☃"));
	assert_true(g_utf8_validate(dialog.notice, -1, NULL));
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(enter_leads_to_the_newest_resumable_session),
		TEST(keys_typed_ahead_reach_the_pages_that_they_were_meant_for),
		TEST(a_refusal_asks_again_and_drops_what_was_typed_ahead),
		TEST(secrets_are_wiped),
		TEST(escape_goes_back_and_late_answers_are_ignored),
		TEST(the_next_person_finds_nothing_of_the_last),
		TEST(without_passwords_escape_leaves),
		TEST(a_failed_choice_brings_a_fresh_list),
		TEST(a_search_prefers_names_to_descriptions),
		TEST(the_selection_stays_in_sight),
		TEST(editing_goes_by_whole_characters_and_has_a_limit),
		TEST(names_and_notices_stay_text),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
