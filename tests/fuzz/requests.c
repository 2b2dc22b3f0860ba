/*
 * All that a root mwsd hears from processes that it cannot trust: a link and a greeter. The input
 * also speaks for mws-auth, so that it can get past the login.
 */
#include "compositor/daemon/login.h"
#include "compositor/ipc/helper.h"
#include "protocol/sharing/invitation.h"
#include "protocol/trust/credential.h"
#include "protocol/util/clock.h"
#include "protocol/util/utf8.h"
#include "protocol/wire/channel.h"
#include "tests/fuzz/fuzz.h"
#include <limits.h>
#include <openssl/x509.h>
#include <sys/socket.h>
#include <unistd.h>

#define TICKET_TEXT "a ticket has forty-four letters, as this has"

/* A control byte says who speaks. In the first, it also says how mwsd is set up. */
enum {
	LINK = 0, /* then the helpers, in the order in which mwsd started them */
	MAX_SPEAKERS = 8,
	HANG_UP = 1 << 3, /* after this message */
	LOCAL = 1 << 4,
	TICKET = 1 << 5,
	PROBATION = 1 << 6,
};

static struct mws_identity identity;
static struct mws_channel *speakers[MAX_SPEAKERS];
static size_t speaker_count;
static bool refused;

static int add_speaker(void)
{
	int ends[2];
	fuzz_check(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
	if (speaker_count < MAX_SPEAKERS)
		speakers[speaker_count++] = mws_channel_create(ends[0], HELPER_MAX_BACKLOG);
	else
		close(ends[0]);
	return ends[1];
}

/* The linker puts these in the place of what would start a process, or reach real sessions. */
#define WRAP(name) __typeof__(name) __wrap_##name, __real_##name
WRAP(helper_start_from);
WRAP(helper_start);
WRAP(getuid);
WRAP(roster_open);
WRAP(roster_take_id);
WRAP(mws_msg_pack);

struct peer *__wrap_helper_start_from(struct wl_event_loop *loop, struct process_spec spec,
				      const struct peer_listener *listener, void *data, pid_t *pid,
				      struct mws_error *error)
{
	*pid = INT_MAX; /* above any real one */
	return peer_create(loop, add_speaker(), HELPER_MAX_BACKLOG, listener, data);
}

struct peer *__wrap_helper_start(struct wl_event_loop *loop, char *const *argv,
				 const struct peer_listener *listener, void *data, pid_t *pid,
				 struct mws_error *error)
{
	return __wrap_helper_start_from(loop, (struct process_spec){ 0 }, listener, data, pid,
					error);
}

uid_t __wrap_getuid(void)
{
	return 0;
}

int __wrap_roster_open(enum roster_kind kind, uid_t uid)
{
	return -1;
}

uint32_t __wrap_roster_take_id(struct mws_error *error)
{
	return 2;
}

/* Nothing that mwsd hears may lead it to say what cannot be said. */
bool __wrap_mws_msg_pack(const struct mws_msg *msg, struct mws_writer *writer,
			 struct mws_frame *frame)
{
	fuzz_check(__real_mws_msg_pack(msg, writer, frame));
	refused |= msg->type == MWS_ERROR;
	return true;
}

/* mws-auth is root's, and accepts only under an account's name. */
static bool is_false_verdict(struct mws_frame frame)
{
	struct mws_msg msg;
	struct mws_bytes *name = &msg.check_verdict.text;
	return mws_msg_unpack(frame, &msg, &(struct mws_fault){ 0 }) &&
		msg.type == MWS_CHECK_VERDICT && msg.check_verdict.verdict == MWS_CHECK_ACCEPTED &&
		(!name->size || !mws_utf8_is_valid(name->data, name->size) ||
		 name->size > MWS_MAX_USER_LENGTH);
}

static void speak(struct wl_event_loop *loop, uint8_t control, struct mws_frame frame)
{
	struct mws_channel **speaker = &speakers[control % MAX_SPEAKERS];
	refused |= !*speaker;
	if (!*speaker || is_false_verdict(frame))
		return;
	mws_channel_send_frame(*speaker, frame);
	refused |= !mws_channel_flush(*speaker);
	if (control & HANG_UP) {
		mws_channel_destroy(*speaker);
		*speaker = NULL;
	}
	wl_event_loop_dispatch(loop, 0);
}

static void load_identity(void)
{
	fuzz_check(identity.key ||
		   mws_identity_init(&identity, "host.pem", &(struct mws_error){ "" }));
}

bool fuzz_run(struct mws_bytes input)
{
	static struct checks checks;
	uint8_t setup = input.size ? *input.data : 0;
	load_identity();
	struct settings settings;
	settings_init(&settings);
	settings.authorized_keys_file = "keys";
	settings.guests = MWS_GUESTS_YES;
	settings.devices = setup & PROBATION ? DEVICES_ENROLLED : DEVICES_ANY;
	struct ticket ticket = { { TICKET_TEXT }, MWS_NEVER };
	struct sessions sessions;
	struct logins logins = { .loop = wl_event_loop_create(),
				 .settings = &settings,
				 .host = &identity,
				 .checks = &checks,
				 .sessions = &sessions,
				 .port = 1,
				 .ticket = setup & TICKET ? &ticket : NULL };
	checks = (struct checks){ .loop = logins.loop, .settings = &settings };
	wl_list_init(&logins.list);
	wl_list_init(&logins.greeters);
	sessions_init(&sessions, logins.loop, &settings);
	if (setup & LOCAL)
		logins_add_stream(&logins, add_speaker(), 0);
	else
		logins_add(&logins, add_speaker(),
			   &(struct mws_msg_link_started){ mws_text("192.0.2.1"), 1 });

	refused = false;
	struct fuzz_parts parts = { .rest = input };
	for (struct mws_frame frame; fuzz_next_frame(&parts, &frame);)
		speak(logins.loop, parts.control, frame);

	logins_finish(&logins);
	sessions_finish(&sessions);
	wl_event_loop_destroy(logins.loop);
	for (; speaker_count; speakers[speaker_count] = NULL)
		mws_channel_destroy(speakers[--speaker_count]);
	return !refused;
}

static void add_greeting(uint8_t setup, uint32_t capabilities)
{
	static const uint8_t zeros[32];
	uint8_t *der = NULL;
	load_identity();
	size_t size = i2d_X509(identity.certificate, &der);
	FUZZ_ADD(setup, LINK_SIGN, .link_sign = { FUZZ_BYTES(zeros) });
	FUZZ_ADD(LINK, LINK_SECURED, .link_secured = { { der, size }, FUZZ_BYTES(zeros) });
	FUZZ_ADD(LINK, QUERY,
		 .query = { MWS_PROTOCOL_VERSION, MWS_ROLE_TERMINAL,
			    .capabilities = MWS_CAP_WINDOWS | capabilities });
	OPENSSL_free(der);
}

static void add_response(const char *mechanism, struct mws_bytes credential)
{
	FUZZ_ADD(LINK, AUTH_RESPONSE, .auth_response = { mws_text(mechanism), credential });
}

static void add_verdict(uint8_t speaker, enum mws_check_verdict verdict)
{
	FUZZ_ADD(speaker, CHECK_VERDICT, .check_verdict = { verdict, mws_text("root") });
}

static void sow_key_login(void)
{
	struct mws_writer sshsig = FUZZ_WRITER, credential = FUZZ_WRITER;
	mws_sshsig_write(mws_text("key"), mws_text("signature"), &sshsig);
	mws_credential_write(mws_text("root"), mws_written(&sshsig), &credential);
	add_greeting(PROBATION, 0);
	FUZZ_ADD(LINK, AUTH_KEY_QUERY, .auth_key_query = { mws_text("root"), mws_text("key") });
	add_verdict(1, MWS_CHECK_KEY_WOULD_DO);
	add_response(MWS_MECHANISM_SSHKEY, mws_written(&credential));
	add_verdict(1, MWS_CHECK_ACCEPTED);
	fuzz_end_seed();
}

static void sow_password_login(void)
{
	add_greeting(0, MWS_CAP_GREETER);
	add_response(MWS_MECHANISM_PAM, FUZZ_BYTES("root\0sesame"));
	FUZZ_ADD(1, AUTH_PROMPT, .auth_prompt = { MWS_PROMPT_SECRET, mws_text("Code:") });
	FUZZ_ADD(LINK, AUTH_REPLY, .auth_reply = { mws_text("123456") });
	add_verdict(1, MWS_CHECK_ACCEPTED);
	FUZZ_ADD(3, GREETER_CHOICE, .greeter_choice = { .session_id = 4 });
	fuzz_end_seed();
}

static void sow_greeter_login(void)
{
	add_greeting(0, MWS_CAP_GREETER);
	add_response(MWS_MECHANISM_GREETER, mws_text("root"));
	FUZZ_ADD(3, GREETER_BEGIN, .greeter_begin = { 1, mws_text("root"), mws_text("sesame") });
	FUZZ_ADD(4, AUTH_PROMPT, .auth_prompt = { MWS_PROMPT_SECRET, mws_text("Code:") });
	FUZZ_ADD(3, AUTH_REPLY, .auth_reply = { mws_text("123456") });
	add_verdict(4, MWS_CHECK_ACCEPTED);
	FUZZ_ADD(3, GREETER_CHOICE, .greeter_choice = { .command = mws_text("kate") });
	fuzz_end_seed();
}

static void sow_guest_login(void)
{
	struct mws_writer credential = FUZZ_WRITER;
	mws_guest_credential_write(&(struct mws_pass){ .session_id = 2 }, "Zoë", &credential);
	add_greeting(PROBATION, MWS_CAP_GUEST);
	add_response(MWS_MECHANISM_GUEST, mws_written(&credential));
	fuzz_end_seed();
}

void fuzz_sow(void)
{
	sow_guest_login();
	sow_key_login();
	sow_password_login();
	sow_greeter_login();
	add_greeting(LOCAL, 0);
	add_response(MWS_MECHANISM_PEERCRED, mws_text(NULL));
	add_verdict(1, MWS_CHECK_ACCEPTED);
	fuzz_end_seed();
	add_greeting(TICKET, 0);
	add_response(MWS_MECHANISM_TICKET, mws_text(TICKET_TEXT));
	add_verdict(1, MWS_CHECK_ACCEPTED);
	fuzz_end_seed();
}
