/* Notifications, icons and links from a host that does not keep to the rules. */
#include "client/mwsc/desk/desk.h"
#include "protocol/desk/link.h"
#include "protocol/desk/menu.h"
#include "protocol/desk/text.h"
#include "tests/unit/test.h"
#include <stdlib.h>
#include <string.h>

static struct mws_fault fault;

static void ignore(void *data, const struct mws_msg *msg)
{
}

/* With no bus, all that it accepts is only logged. */
static struct desk *create(enum links_policy policy)
{
	setenv("DBUS_SESSION_BUS_ADDRESS", "unix:path=/nonexistent", 1);
	mws_log_init("test", MWS_LOG_ERROR);
	struct desk *desk = desk_create((struct outlet){ .host = "host", .send = ignore }, policy);
	desk_attach(desk, MWS_CAP_DESK | MWS_CAP_LINKS, false);
	return desk;
}

static bool give_link(struct desk *desk, const char *link)
{
	return desk_handle(
		desk, &(struct mws_msg){ .type = MWS_OPEN_LINK, .open_link = { mws_text(link) } },
		&fault);
}

static bool give_notification(struct desk *desk, const char *icon_name, uint8_t icon_side)
{
	return desk_handle(desk,
			   &(struct mws_msg){ .type = MWS_NOTIFY,
					      .notify = { .id = 1,
							  .buttons = { (const uint8_t *)"", 1 },
							  .icon_name = mws_text(icon_name),
							  .icon_side = icon_side,
							  .icon_pixels = mws_text(NULL) } },
			   &fault);
}

static void test_only_web_and_mail_links_are_taken(void **state)
{
	static const char *const good[] = { "http://a/", "HTTPS://a/?b=c&d#e",
					    "mailto:a@b?subject=attach%20it&body=c" };
	static const char *const bad[] = {
		"file:///etc/passwd",  "javascript:a()",
		"-https://a/",         " https://a/",
		"https:/etc/passwd",   "httpx://a/",
		"https://a/ --flag",   "https://a/`id`",
		"https://a/\"",        "https://a/\nb",
		"https://\xc3\xa9/",   "mailto:a?Attach=b",
		"mailto:a?%61ttach=b", "mailto:a?b=c&attachment=d",
	};
	struct desk *desk = create(LINKS_ASK);
	for (size_t i = 0; i < MWS_LENGTH(good); i++)
		assert_true(give_link(desk, good[i]));
	for (size_t i = 0; i < MWS_LENGTH(bad); i++) {
		assert_false(give_link(desk, bad[i]));
		assert_int_equal(fault.code, MWS_ERROR_POLICY);
	}
	desk_destroy(desk);

	desk = create(LINKS_NO);
	assert_false(give_link(desk, good[0]));
	desk_destroy(desk);
}

static void test_loopback_links(void **state)
{
	assert_true(mws_link_is_loopback("http://LocalHost:80/"));
	assert_true(mws_link_is_loopback("http://a:b@app.localhost?c"));
	assert_true(mws_link_is_loopback("https://127.1.2.3"));
	assert_true(mws_link_is_loopback("http://[::1]:1/"));
	assert_false(mws_link_is_loopback("http://localhost.example.org/"));
	assert_false(mws_link_is_loopback("http://localhost@example.org/@localhost"));
	assert_false(mws_link_is_loopback("mailto:a@b?body=http://localhost"));
}

static void test_floods_are_refused(void **state)
{
	struct desk *desk = create(LINKS_ASK);
	int links = 0, notifications = 0;
	for (int i = 0; i < 1000; i++)
		links += give_link(desk, "http://a/");
	assert_in_range(links, 20, 40);
	for (int i = 0; i < 1000; i++)
		notifications += give_notification(desk, "", 0);
	assert_in_range(notifications, 80, 500);
	desk_destroy(desk);
}

static void test_an_icon_can_name_no_file_and_must_be_whole(void **state)
{
	struct desk *desk = create(LINKS_NO);
	assert_true(give_notification(desk, "org.kde.kate-2_a", 0));
	assert_false(give_notification(desk, "/etc/passwd", 0));
	assert_false(give_notification(desk, "file:a", 0));
	assert_false(give_notification(desk, "..", 0));
	assert_false(give_notification(desk, "", 48));
	desk_destroy(desk);
}

static void check_text(const char *text, size_t capacity, enum mws_text_form form,
		       const char *wanted)
{
	char out[64];
	assert_string_equal(mws_text_clean(out, capacity, mws_text(text), form), wanted);
}

static void test_text_stays_text(void **state)
{
	check_text("a\r\nb\tc\x1b<", 64, MWS_TEXT_LINE, "a b c?<");
	check_text("a\r\n<b>&", 64, MWS_TEXT_MARKUP, "a\n&lt;b&gt;&amp;");
	check_text("\xff\xc3\n\xe2\x82", 64, MWS_TEXT_LINES, "??\n??");
	check_text("\xef\xbf\xbe\xef\xb7\x90\xf0\x9f\xbf\xbf", 64, MWS_TEXT_LINE, "???");
	check_text("\xef\xbf\xbd\xf0\x9f\x98\x80", 64, MWS_TEXT_LINE,
		   "\xef\xbf\xbd\xf0\x9f\x98\x80");
	check_text("a&", 6, MWS_TEXT_MARKUP, "a");
	check_text("a\xe2\x82\xac", 4, MWS_TEXT_LINE, "a");
}

static bool is_valid_menu(const char *depths, size_t cut)
{
	uint8_t space[256];
	struct mws_writer writer = { .data = space, .capacity = sizeof(space) };
	for (; *depths; depths++)
		mws_menu_write(&writer, &(struct mws_menu_entry){ 1, *depths - '0', 0, "label" });
	return mws_menu_is_valid((struct mws_bytes){ space, writer.size - cut });
}

static void test_menus_are_checked(void **state)
{
	assert_true(is_valid_menu("", 0));
	assert_true(is_valid_menu("1234567812", 0));
	assert_false(is_valid_menu("123456789", 0));
	assert_false(is_valid_menu("13", 0));
	assert_false(is_valid_menu("10", 0));
	assert_false(is_valid_menu("11", 1));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_only_web_and_mail_links_are_taken),
		cmocka_unit_test(test_loopback_links),
		cmocka_unit_test(test_floods_are_refused),
		cmocka_unit_test(test_an_icon_can_name_no_file_and_must_be_whole),
		cmocka_unit_test(test_text_stays_text),
		cmocka_unit_test(test_menus_are_checked),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
