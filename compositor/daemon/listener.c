#include "compositor/daemon/listener.h"

#include "compositor/ipc/helper.h"
#include <openssl/x509.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

struct listener {
	struct peer *peer;
	pid_t pid;
	const struct listener_handlers *handlers;
	void *data;
};

static void fail(struct listener *listener, const struct mws_error *error)
{
	peer_destroy(listener->peer);
	listener->peer = NULL;
	listener->handlers->failed(listener->data, error);
}

static void handle_listening(struct listener *listener, const struct mws_msg_listening *listening)
{
	if (!listening->failure.size) {
		listener->handlers->listening(listener->data, listening->port);
		mws_log(MWS_LOG_INFO, "listening on %.*s port %u",
			MWS_TEXT_ARGS(listening->address), listening->port);
		return;
	}
	struct mws_error error;
	mws_fail(&error, "%.*s", MWS_TEXT_ARGS(listening->failure));
	fail(listener, &error);
}

static void handle_link_started(struct listener *listener, const struct mws_msg_link_started *link)
{
	int fd = mws_channel_take_fd(peer_get_channel(listener->peer));
	if (fd >= 0)
		listener->handlers->link_started(listener->data, fd, link);
	else
		mws_log(MWS_LOG_ERROR, "dropped %.*s: too many open files",
			MWS_TEXT_ARGS(link->address));
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (msg->type == MWS_LISTENING)
		handle_listening(data, &msg->listening);
	else if (msg->type == MWS_LINK_STARTED)
		handle_link_started(data, &msg->link_started);
	else
		return mws_msg_unsupported(msg, fault);
	return true;
}

static void handle_closed(void *data)
{
	fail(data, &(struct mws_error){ "the listener, mws-link, has exited" });
}

static const struct peer_listener peer_listener = { handle_message, handle_closed };

static void send_listen(struct peer *peer, const struct settings *settings, X509 *certificate)
{
	uint8_t *der = NULL;
	int size = i2d_X509(certificate, &der);
	peer_send(peer,
		  &(struct mws_msg){
			  .type = MWS_LISTEN,
			  .listen = { mws_text(settings->listen_address),
				      settings->port,
				      { der, MWS_MAX(size, 0) },
				      settings->stacks },
		  });
	OPENSSL_free(der);
}

struct listener *listener_start(struct wl_event_loop *loop, const struct settings *settings,
				const struct mws_identity *host,
				const struct listener_handlers *handlers, void *data,
				struct mws_error *error)
{
	if (settings->listen_address && strlen(settings->listen_address) > UINT8_MAX) {
		mws_fail(error, "ListenAddress is longer than %d bytes", UINT8_MAX);
		return NULL;
	}
	struct listener *listener = malloc(sizeof(*listener));
	if (!listener) {
		mws_fail(error, "out of memory");
		return NULL;
	}
	*listener = (struct listener){ .handlers = handlers, .data = data };
	listener->peer = helper_start(loop, (char *[]){ "mws-link", NULL }, &peer_listener,
				      listener, &listener->pid, error);
	if (!listener->peer) {
		free(listener);
		return NULL;
	}
	send_listen(listener->peer, settings, host->certificate);
	return listener;
}

void listener_destroy(struct listener *listener)
{
	if (!listener)
		return;
	peer_destroy(listener->peer);
	waitpid(listener->pid, NULL, 0);
	free(listener);
}

void listener_add_stream(struct listener *listener, uid_t uid, int stream, int channel)
{
	if (!listener->peer) {
		close(stream);
		close(channel);
		return;
	}
	mws_channel_send_fd(peer_get_channel(listener->peer), stream);
	peer_send_with_fd(listener->peer,
			  &(struct mws_msg){ .type = MWS_LISTEN_STREAM, .listen_stream = { uid } },
			  channel);
}
