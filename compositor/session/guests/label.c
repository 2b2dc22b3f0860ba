#include "compositor/session/guests/label.h"

#include "compositor/ipc/helper.h"
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static pixman_image_t *read_picture(int fd)
{
	struct label_header header;
	if (pread(fd, &header, sizeof(header), 0) != sizeof(header) || !header.width ||
	    !header.height || header.width > LABEL_MAX_WIDTH || header.height > LABEL_MAX_HEIGHT)
		return NULL;
	pixman_image_t *image =
		pixman_image_create_bits(PIXMAN_a8r8g8b8, header.width, header.height, NULL, 0);
	ssize_t size = sizeof(uint32_t) * header.width * header.height;
	if (!image || pread(fd, pixman_image_get_data(image), size, sizeof(header)) == size)
		return image;
	pixman_image_unref(image);
	return NULL;
}

void label_clear(struct label *label)
{
	if (label->image)
		pixman_image_unref(label->image);
	if (label->helper) {
		peer_destroy(label->helper);
		kill(label->pid, SIGKILL);
		waitpid(label->pid, NULL, 0);
		close(label->picture_fd);
	}
	*label = (struct label){ .ready = label->ready };
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	return mws_msg_unsupported(msg, fault);
}

static void handle_exit(void *data)
{
	struct label *label = data;
	pixman_image_t *image = read_picture(label->picture_fd);
	label_clear(label);
	label->image = image;
	if (image)
		label->ready(label);
	else
		mws_log(MWS_LOG_ERROR, "mws-label failed; only titles will name a guest");
}

void label_write(struct label *label, struct wl_event_loop *loop, const char *text, uint32_t colour)
{
	static const struct peer_listener listener = { handle_message, handle_exit };
	label_clear(label);
	char hex[16];
	snprintf(hex, sizeof(hex), "%06x", colour);
	/* Not an argument, which every user of the machine could read. */
	int text_fd = memfd_create("label-text", MFD_CLOEXEC);
	label->picture_fd = memfd_create("label", MFD_CLOEXEC);
	struct process_spec spec = { .argv = (char *[]){ "mws-label", hex, NULL },
				     .fds = { text_fd, label->picture_fd, STDERR_FILENO } };
	struct mws_error error = { "out of memory or descriptors" };
	if (label->picture_fd >= 0 && text_fd >= 0 && pwrite(text_fd, text, strlen(text), 0) >= 0)
		label->helper =
			helper_start_from(loop, spec, &listener, label, &label->pid, &error);
	if (text_fd >= 0)
		close(text_fd);
	if (label->helper)
		return;
	mws_log(MWS_LOG_ERROR, "%s; only titles will name a guest", error.text);
	if (label->picture_fd >= 0)
		close(label->picture_fd);
}
