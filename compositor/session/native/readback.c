#include "compositor/session/native/readback.h"

#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static bool map(struct readback *readback, int fd, int width, int height)
{
	readback_finish(readback);
	size_t size = (size_t)width * height * sizeof(uint32_t);
	int seals = fcntl(fd, F_GET_SEALS);
	struct stat file;
	/* Reading memory that has shrunk would end the session. */
	if (width * height > MWS_MAX_WINDOW_PIXELS || seals < 0 || !(seals & F_SEAL_SHRINK) ||
	    fstat(fd, &file) < 0 || (size_t)file.st_size < size)
		return false;
	const void *shared = mmap(NULL, size, PROT_READ, MAP_SHARED, fd, 0);
	if (shared == MAP_FAILED)
		return false;
	readback->shared = shared;
	readback->pixels = width * height;
	readback->image = pixman_image_create_bits(PIXMAN_x8r8g8b8, width, height, NULL, 0);
	return true;
}

bool readback_take(struct readback *readback, const struct mws_msg_render_done *done,
		   struct mws_channel *helper)
{
	if (done->with_memory) {
		int fd = mws_channel_take_fd(helper);
		if (fd < 0)
			return false;
		bool mapped = map(readback, fd, done->width, done->height);
		close(fd);
		if (!mapped)
			return false;
	}
	pixman_image_t *image = readback->image;
	if (!image || pixman_image_get_width(image) != done->width ||
	    pixman_image_get_height(image) != done->height || done->x1 > done->x2 ||
	    done->y1 > done->y2 || done->x2 > done->width || done->y2 > done->height)
		return false;
	for (size_t y = done->y1; y < done->y2; y++) {
		size_t offset = y * done->width + done->x1;
		memcpy(pixman_image_get_data(image) + offset, readback->shared + offset,
		       (done->x2 - done->x1) * sizeof(uint32_t));
	}
	return true;
}

void readback_finish(struct readback *readback)
{
	if (readback->image)
		pixman_image_unref(readback->image);
	if (readback->shared)
		munmap((void *)readback->shared, readback->pixels * sizeof(uint32_t));
	*readback = (struct readback){ 0 };
}
