#include "compositor/daemon/inquiry.h"

#include "compositor/ipc/helper.h"
#include "protocol/util/paths.h"
#include <openssl/x509.h>
#include <stdlib.h>

struct inquiry {
	struct peer *helper;
	inquiry_handler *handler;
	void *data;
};

static void conclude(struct inquiry *inquiry, const char *refusal)
{
	peer_destroy(inquiry->helper);
	inquiry->helper = NULL;
	inquiry->handler(inquiry->data, refusal);
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (msg->type != MWS_DANE_ANSWER)
		return mws_msg_unsupported(msg, fault);
	struct mws_error why;
	mws_fail(&why, "%.*s", MWS_TEXT_ARGS(msg->dane_answer.why));
	conclude(data, msg->dane_answer.published ? NULL : why.text);
	return true;
}

static void handle_closed(void *data)
{
	conclude(data, "the name server does not answer");
}

static const struct peer_listener helper_listener = { handle_message, handle_closed };

struct inquiry *inquiry_create(struct wl_event_loop *loop, const struct settings *settings,
			       const X509 *certificate, inquiry_handler *handler, void *data,
			       struct mws_error *error)
{
	struct mws_path anchor;
	if (!mws_path_expand(&anchor, settings->dns_anchor_file, error))
		return NULL;
	struct inquiry *inquiry = malloc(sizeof(*inquiry));
	if (!inquiry) {
		mws_fail(error, "out of memory");
		return NULL;
	}
	*inquiry = (struct inquiry){ .handler = handler, .data = data };
	pid_t pid;
	inquiry->helper = helper_start(loop, (char *[]){ "mws-dane", NULL }, &helper_listener,
				       inquiry, &pid, error);
	if (!inquiry->helper) {
		free(inquiry);
		return NULL;
	}
	uint8_t *der = NULL;
	int size = i2d_X509(certificate, &der);
	peer_send(inquiry->helper,
		  &(struct mws_msg){ .type = MWS_DANE_QUERY,
				     .dane_query = { mws_text(settings->device_domain),
						     mws_text(settings->dns_server),
						     mws_text(anchor.text),
						     { der, MWS_MAX(size, 0) } } });
	OPENSSL_free(der);
	return inquiry;
}

void inquiry_destroy(struct inquiry *inquiry)
{
	if (!inquiry)
		return;
	peer_destroy(inquiry->helper);
	free(inquiry);
}
