/* mwsd's table of requests, with the test in a link's place. */
#include "compositor/daemon/login.h"
#include "protocol/trust/key_file.h"
#include "protocol/wire/channel.h"
#include "tests/unit/scratch.h"
#include <openssl/x509.h>
#include <poll.h>
#include <pwd.h>
#include <sys/socket.h>

static const uint8_t zeros[32];
static const struct mws_msg sign = { .type = MWS_LINK_SIGN, .link_sign = { { zeros, 32 } } };
static const struct mws_msg query = { .type = MWS_QUERY, .query.version = MWS_PROTOCOL_VERSION };

static struct settings settings;
static struct mws_identity host, device;
static struct checks checks;
static char user[256], keys_file[4096];
static struct sessions sessions;
static struct logins logins;
static struct mws_channel *channel;
static struct mws_login_scope scope;
static struct mws_error error;

static void connect_link(void)
{
	int ends[2];
	assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
	mws_channel_destroy(channel);
	channel = mws_channel_create(ends[0], 1 << 16);
	logins_add(&logins, ends[1], &(struct mws_msg_link_started){ mws_text("127.0.0.1"), 1 });
}

static int set_up(void **state)
{
	assert_int_equal(scratch_enter(state), 0);
	settings_init(&settings);
	assert_true(mws_identity_init(&host, "host.pem", &error));
	assert_true(mws_identity_init(&device, "device.pem", &error));
	scratch_write(".config/mws/authorized_devices", device.fingerprint.text);
	scratch_run("ssh-keygen -q -t ed25519 -N '' -f key");
	snprintf(user, sizeof(user), "%s", getpwuid(getuid())->pw_name);
	settings.authorized_keys_file = realpath("key.pub", keys_file);
	settings.root_login = MWS_ROOT_LOGIN_YES;
	logins = (struct logins){ .loop = wl_event_loop_create(),
				  .settings = &settings,
				  .host = &host,
				  .checks = &checks,
				  .sessions = &sessions };
	checks = (struct checks){ .loop = logins.loop, .settings = &settings };
	wl_list_init(&logins.list);
	sessions_init(&sessions, logins.loop, &settings);
	connect_link();
	return 0;
}

static int tear_down(void **state)
{
	mws_channel_destroy(channel);
	channel = NULL;
	logins_finish(&logins);
	sessions_finish(&sessions);
	wl_event_loop_destroy(logins.loop);
	mws_identity_finish(&host);
	mws_identity_finish(&device);
	return scratch_leave(state);
}

/* Sends msg, if any, and returns the next message, which must be of this type. */
static struct mws_msg exchange(const struct mws_msg *msg, uint16_t type)
{
	struct mws_frame frame;
	if (msg) {
		mws_channel_send(channel, msg);
		assert_true(mws_channel_flush(channel));
		struct pollfd answer = { .fd = mws_channel_get_fd(channel), .events = POLLIN };
		while (poll(&answer, 1, 0) == 0)
			wl_event_loop_dispatch(logins.loop, -1);
		assert_true(mws_channel_read(channel));
	}
	assert_true(mws_channel_next(channel, &frame));
	struct mws_msg reply;
	struct mws_fault fault;
	assert_true(mws_msg_unpack(frame, &reply, &fault));
	assert_string_equal(mws_msg_name(reply.type), mws_msg_name(type));
	return reply;
}

static void expect_error(const struct mws_msg *msg, uint32_t code, bool fatal)
{
	struct mws_msg_error reply = exchange(msg, MWS_ERROR).error;
	assert_int_equal(reply.error_code, code);
	assert_int_equal(reply.offending_type, msg->type);
	assert_int_equal(reply.fatal, fatal);
	assert_int_equal(mws_channel_read(channel), !fatal);
}

static void secure(void)
{
	exchange(&sign, MWS_LINK_SIGNATURE);
	uint8_t *der = NULL;
	size_t size = i2d_X509(device.certificate, &der);
	mws_channel_send(channel,
			 &(struct mws_msg){ .type = MWS_LINK_SECURED,
					    .link_secured = { { der, size }, { zeros, 32 } } });
	OPENSSL_free(der);
}

static void greet(void)
{
	secure();
	scope = (struct mws_login_scope){ .host = host.fingerprint };
	memcpy(scope.nonce, exchange(&query, MWS_AUTH_NONCE).auth_nonce.nonce.data, MWS_NONCE_SIZE);
	exchange(NULL, MWS_AUTH_CHALLENGE);
}

/* The right one for the last greeting. */
static struct mws_msg make_response(void)
{
	static uint8_t spaces[3][MWS_MAX_CREDENTIAL_SIZE];
	struct mws_writer statement = { .data = spaces[0], .capacity = sizeof(spaces[0]) },
			  sshsig = { .data = spaces[1], .capacity = sizeof(spaces[1]) },
			  credential = { .data = spaces[2], .capacity = sizeof(spaces[2]) };
	mws_credential_write_statement(mws_text(user), &scope, &statement);
	mws_key_file_sign("key", "", mws_written(&statement), &sshsig, &error);
	mws_credential_write(mws_text(user), mws_written(&sshsig), &credential);
	return (struct mws_msg){ .type = MWS_AUTH_RESPONSE,
				 .auth_response = { mws_text("SSHKEY"),
						    mws_written(&credential) } };
}

static void test_a_session_that_is_never_used_vanishes(void **state)
{
	greet();
	struct mws_msg response = make_response();
	exchange(&response, MWS_SURFACE_CAPS);
	exchange(NULL, MWS_AUDIO_CAPS);
	exchange(NULL, MWS_LINK_ATTACH);
	assert_true(exchange(NULL, MWS_SESSION_INFO).session_info.session_id > 0);
	expect_error(&response, MWS_ERROR_SESSION, false);
	assert_int_equal(wl_list_length(&sessions.list), 1);
	assert_int_equal(close(mws_channel_take_fd(channel)), 0);
	wl_event_loop_dispatch(logins.loop, 0);
	assert_int_equal(wl_list_length(&sessions.list), 0);
}

static void test_the_host_key_signs_once(void **state)
{
	exchange(&sign, MWS_LINK_SIGNATURE);
	expect_error(&sign, MWS_ERROR_PROTOCOL, true);
}

static void test_no_stage_can_be_skipped(void **state)
{
	struct mws_msg response = make_response();
	expect_error(&query, MWS_ERROR_SESSION, false);
	secure();
	expect_error(&response, MWS_ERROR_SESSION, false);
	exchange(&query, MWS_AUTH_NONCE);
	exchange(NULL, MWS_AUTH_CHALLENGE);
	expect_error(&query, MWS_ERROR_SESSION, false);
}

static void test_a_credential_from_another_login(void **state)
{
	greet();
	struct mws_msg response = make_response();
	connect_link();
	greet();
	expect_error(&response, MWS_ERROR_POLICY, true);
	assert_int_equal(wl_list_length(&sessions.list), 0);
}

static void test_malformed_responses(void **state)
{
	greet();
	struct mws_msg response = make_response();
	response.auth_response.mechanism = mws_text("sshkey");
	expect_error(&response, MWS_ERROR_PROTOCOL, true);
	connect_link();
	greet();
	response = make_response();
	response.auth_response.credential.size--;
	expect_error(&response, MWS_ERROR_PROTOCOL, true);
}

static void test_key_queries_are_limited(void **state)
{
	greet();
	struct mws_msg key_query = { .type = MWS_AUTH_KEY_QUERY,
				     .auth_key_query = { mws_text(user), mws_text("junk") } };
	for (int i = 0; i < MWS_MAX_KEY_QUERIES; i++)
		assert_false(exchange(&key_query, MWS_AUTH_KEY_ANSWER).auth_key_answer.accepted);
	expect_error(&key_query, MWS_ERROR_POLICY, true);
}

#define login_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		login_test(test_a_session_that_is_never_used_vanishes),
		login_test(test_the_host_key_signs_once),
		login_test(test_no_stage_can_be_skipped),
		login_test(test_a_credential_from_another_login),
		login_test(test_malformed_responses),
		login_test(test_key_queries_are_limited),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
