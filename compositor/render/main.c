/*
 * mws-render: runs one window's lists with Vulkan. It is a process of its own because a shader
 * can hang or crash its driver, and the session must be able to end that and carry on.
 */
#include "compositor/render/ledger.h"
#include "compositor/render/machine.h"
#include "protocol/util/clock.h"
#include "protocol/util/subprocess.h"
#include "protocol/util/utf8.h"
#include "protocol/wire/channel.h"
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>

struct render {
	struct mws_channel *session;
	struct ledger ledger;
	struct machine machine;
	bool has_device;
	struct mws_error no_device;
	struct mws_writer list;
};

static void run_list(struct render *render, struct mws_msg_render_done *done,
		     struct mws_error *error)
{
	struct mws_bytes list = mws_written(&render->list);
	struct target *target = &render->machine.target;
	pixman_box32_t damage;
	if (!render->has_device) {
		done->error_code = MWS_ERROR_RESOURCE;
		*error = render->no_device;
	} else if (!ledger_admit(&render->ledger, list, error)) {
		done->error_code = MWS_ERROR_PROTOCOL;
	} else if (machine_run(&render->machine, list, &damage)) {
		*done = (struct mws_msg_render_done){ .with_memory = target->unsent_fd >= 0,
						      .width = target->size.width,
						      .height = target->size.height,
						      .x1 = damage.x1,
						      .y1 = damage.y1,
						      .x2 = damage.x2,
						      .y2 = damage.y2 };
		if (done->with_memory)
			mws_channel_send_fd(render->session, target->unsent_fd);
		target->unsent_fd = -1;
	}
	render->list.size = 0;
}

static bool handle(struct render *render, const struct mws_msg *msg)
{
	struct mws_msg answer = { .type = MWS_RENDER_DONE };
	struct mws_msg_render_done *done = &answer.render_done;
	struct mws_error error;
	if (msg->type == MWS_VK_SUBMIT) {
		mws_write_bytes(&render->list, msg->vk_submit.operations);
		if (msg->vk_submit.more || render->list.failed)
			return !render->list.failed;
		run_list(render, done, &error);
	} else if (msg->type != MWS_VK_DESTROY) {
		return false;
	} else if (ledger_strike(&render->ledger, msg->vk_destroy.object_id, &error)) {
		object_finish(&render->machine.objects[msg->vk_destroy.object_id],
			      &render->machine.gpu);
	} else {
		done->error_code = MWS_ERROR_PROTOCOL;
	}
	done->memory = render->ledger.memory;
	done->objects = render->ledger.count;
	if (done->error_code) {
		/* It may quote a shader. */
		mws_utf8_sanitize(error.text, sizeof(error.text), error.text,
				  mws_text(error.text).size);
		done->failure = mws_text(error.text);
	}
	mws_channel_send(render->session, &answer);
	return mws_channel_flush(render->session);
}

int main(void)
{
	mws_log_init("mws-render", MWS_LOG_INFO);
	/* A hung driver would not notice its session's end. */
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	static struct render render = { .machine.target.unsent_fd = -1 };
	render.session = mws_channel_create(PROCESS_PARENT_FD, MWS_MAX_MESSAGE_SIZE);
	render.list = (struct mws_writer){ .data = malloc(MWS_MAX_LIST_SIZE),
					   .capacity = MWS_MAX_LIST_SIZE };
	if (!render.session || !render.list.data) {
		mws_log(MWS_LOG_ERROR, "out of memory");
		return EXIT_FAILURE;
	}
	render.has_device = gpu_init(&render.machine.gpu, &render.no_device);
	const VkPhysicalDeviceLimits *limits = &render.machine.gpu.limits;
	render.ledger.max_width = MWS_MIN(limits->maxFramebufferWidth, limits->maxImageDimension2D);
	render.ledger.max_height =
		MWS_MIN(limits->maxFramebufferHeight, limits->maxImageDimension2D);

	struct mws_msg msg;
	while (mws_channel_await(render.session, MWS_NEVER, &msg) && handle(&render, &msg))
		continue;
	machine_finish(&render.machine);
	mws_channel_destroy(render.session);
	free(render.list.data);
	return EXIT_SUCCESS;
}
