#include <err.h>
#include <mws.h>

int main(void)
{
	struct mws_connection *session = mws_connect();
	struct mws_window *window = session ? mws_window_create(session, "Hello", 320, 200) : NULL;
	struct mws_list *list = mws_list_create();
	if (!window || !list || !mws_window_map(window))
		errx(1, "%s", mws_get_error());

	struct mws_event event;
	while (mws_next_event(session, &event, -1) > 0 && event.type != MWS_EVENT_CLOSE) {
		if (event.type == MWS_EVENT_ERROR)
			errx(1, "%s", event.error.text);
		if (event.type != MWS_EVENT_CONFIGURE)
			continue;
		mws_list_begin(list, event.configure.width, event.configure.height);
		mws_list_clear(list, 0xffc27d);
		mws_list_present(list);
		mws_window_submit(window, list);
	}
	mws_list_destroy(list);
	mws_disconnect(session);
	return 0;
}
