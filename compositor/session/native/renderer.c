#include "compositor/session/native/renderer.h"

#include "compositor/ipc/helper.h"
#include "compositor/session/hook.h"
#include "compositor/session/native/readback.h"
#include "protocol/wire/operation.h"
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/pidfd.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
	/* Its colours, its depths, and its two copies on the way here. */
	PICTURE_BYTES_PER_PIXEL = 16,
	/* More for the first list, while the driver loads. */
	START_SECONDS = 15,
	MAX_REVOCATIONS = 3,
	PART_SIZE = 16000,
};

struct job {
	struct wl_list link;
	uint16_t type;
	uint32_t number; /* its serial, or the object to destroy */
	struct wl_array list;
};

struct usage {
	uint64_t memory;
	uint32_t objects, pixels;
};

struct renderer {
	struct renderers *renderers;
	uint32_t window_id;
	struct peer *owner;
	const struct renderer_listener *listener;
	void *data;

	struct job *arriving; /* a list that lacks its last part */
	bool skipping; /* the rest of a list that was refused */
	struct wl_list jobs;
	struct job *running;

	struct peer *helper;
	pid_t pid;
	struct wl_event_source *watchdog;
	int revocations;
	/* While a list runs, this includes what it may add. */
	struct usage usage;
	struct readback readback;
};

/* A process that is stuck in its driver may take long to die, so nothing waits for it. */
struct dying {
	struct wl_list link;
	pid_t pid;
	struct wl_event_source *source;
};

static int bury(int fd, uint32_t mask, void *data)
{
	struct dying *dying = data;
	waitpid(dying->pid, NULL, WNOHANG);
	source_clear(&dying->source);
	wl_list_remove(&dying->link);
	free(dying);
	return 0;
}

static void kill_process(struct renderers *renderers, pid_t pid)
{
	kill(pid, SIGKILL);
	int pidfd = pidfd_open(pid, 0);
	struct dying *dying = pidfd >= 0 ? calloc(1, sizeof(*dying)) : NULL;
	if (dying) {
		dying->pid = pid;
		dying->source = wl_event_loop_add_fd(renderers->loop, pidfd, WL_EVENT_READABLE,
						     bury, dying);
		wl_list_insert(&renderers->dying, &dying->link);
	}
	if (pidfd >= 0)
		close(pidfd);
}

static uint64_t get_memory(struct usage usage)
{
	return usage.memory + (uint64_t)usage.pixels * PICTURE_BYTES_PER_PIXEL;
}

static void set_usage(struct renderer *renderer, struct usage usage)
{
	renderer->renderers->memory += get_memory(usage) - get_memory(renderer->usage);
	renderer->renderers->objects += usage.objects - renderer->usage.objects;
	renderer->usage = usage;
}

static void job_destroy(struct renderer *renderer, struct job *job)
{
	if (!job)
		return;
	renderer->renderers->queued_bytes -= sizeof(*job) + job->list.size;
	wl_list_remove(&job->link);
	wl_array_release(&job->list);
	free(job);
}

static void stop(struct renderer *renderer)
{
	if (!renderer->helper)
		return;
	kill_process(renderer->renderers, renderer->pid);
	peer_destroy(renderer->helper);
	renderer->helper = NULL;
	renderer->renderers->processes--;
	job_destroy(renderer, renderer->running);
	renderer->running = NULL;
	wl_event_source_timer_update(renderer->watchdog, 0);
	set_usage(renderer, (struct usage){ 0 });
	readback_finish(&renderer->readback);
}

static void refuse_job(struct renderer *renderer, const struct job *job, struct mws_fault fault)
{
	fault.type = job->type;
	fault.window_id = renderer->window_id;
	if (job->type == MWS_VK_SUBMIT)
		mws_fail(&fault.error, "list %u: %s", job->number, fault.error.text);
	struct mws_msg error = mws_fault_message(&fault);
	peer_send(renderer->owner, &error);
}

static void echo(struct renderer *renderer, const struct job *job)
{
	peer_send(renderer->owner,
		  &(struct mws_msg){ .type = MWS_VK_SYNC,
				     .vk_sync = { renderer->window_id, job->number } });
}

static void revoke_objects(struct renderer *renderer, const char *why)
{
	mws_log(MWS_LOG_INFO, "the renderer of window %u %s", renderer->window_id, why);
	stop(renderer);
	renderer->revocations++;
	renderer->listener->revoked(renderer->data);
	struct job *job, *next;
	wl_list_for_each_safe(job, next, &renderer->jobs, link) {
		if (job->type == MWS_VK_SYNC)
			echo(renderer, job);
		job_destroy(renderer, job);
	}
}

static int handle_watchdog(void *data)
{
	revoke_objects(data, "has hung");
	return 0;
}

static void handle_helper_closed(void *data)
{
	revoke_objects(data, "has failed");
}

static void advance(struct renderer *renderer);

static bool handle_helper_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct renderer *renderer = data;
	const struct mws_msg_render_done *done = &msg->render_done;
	struct readback *readback = &renderer->readback;
	if (msg->type != MWS_RENDER_DONE || !renderer->running ||
	    (done->width && !readback_take(readback, done, peer_get_channel(renderer->helper))))
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "that answers no list");
	struct job *job = renderer->running;
	renderer->running = NULL;
	wl_event_source_timer_update(renderer->watchdog, 0);
	set_usage(renderer, (struct usage){ done->memory, done->objects, readback->pixels });
	if (done->error_code) {
		mws_refuse(fault, done->error_code, "%.*s", MWS_TEXT_ARGS(done->failure));
		refuse_job(renderer, job, *fault);
	} else if (done->width) {
		renderer->listener->presented(
			renderer->data, readback->image,
			(pixman_box32_t){ done->x1, done->y1, done->x2, done->y2 });
	}
	job_destroy(renderer, job);
	advance(renderer);
	return true;
}

static const struct peer_listener helper_listener = {
	.message = handle_helper_message,
	.closed = handle_helper_closed,
};

static bool start(struct renderer *renderer, struct mws_fault *fault)
{
	struct renderers *renderers = renderer->renderers;
	if (renderer->revocations >= MAX_REVOCATIONS)
		return mws_refuse(fault, MWS_ERROR_POLICY,
				  "this window's renderer has hung or failed %d times",
				  MAX_REVOCATIONS);
	if (renderers->processes == MWS_MAX_RENDERERS)
		return mws_refuse(fault, MWS_ERROR_RESOURCE,
				  "only %d of a session's windows may be drawn with lists",
				  MWS_MAX_RENDERERS);
	/* Drivers and layers write to either output. */
	struct process_spec spec = { .argv = (char *const[]){ "mws-render", NULL },
				     .fds = { -1, STDERR_FILENO, STDERR_FILENO } };
	struct mws_error error;
	renderer->helper = helper_start_from(renderers->loop, spec, &helper_listener, renderer,
					     &renderer->pid, &error);
	if (!renderer->helper)
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "%s", error.text);
	mws_channel_set_max_backlog(peer_get_channel(renderer->helper),
				    2 * (size_t)MWS_MAX_LIST_SIZE);
	renderers->processes++;
	return true;
}

/* Adds what a list defines to usage. mws-render checks the rest, and reports a malformed one. */
static bool weigh(const struct renderer *renderer, const struct job *job, struct usage *usage,
		  struct mws_fault *fault)
{
	struct mws_reader reader = { .rest = { job->list.data, job->list.size } };
	struct mws_op op;
	for (int count = 1; reader.rest.size && mws_op_unpack(&op, &reader, &fault->error);
	     count++) {
		if (count > MWS_MAX_LIST_OPERATIONS)
			return mws_refuse(fault, MWS_ERROR_RESOURCE,
					  "it may have only %d operations",
					  MWS_MAX_LIST_OPERATIONS);
		usage->memory += mws_op_get_memory(&op);
		usage->objects += mws_op_get_memory(&op) > 0;
		if (op.code == MWS_OP_BEGIN)
			usage->pixels = op.width * op.height;
	}
	const struct renderers *all = renderer->renderers;
	if (all->memory - get_memory(renderer->usage) + get_memory(*usage) > MWS_MAX_RENDER_MEMORY)
		return mws_refuse(fault, MWS_ERROR_RESOURCE,
				  "a session's objects and pictures may take only %d MiB",
				  MWS_MAX_RENDER_MEMORY >> 20);
	return all->objects - renderer->usage.objects + usage->objects <= MWS_MAX_RENDER_OBJECTS ||
		mws_refuse(fault, MWS_ERROR_RESOURCE, "a session may have only %d objects",
			   MWS_MAX_RENDER_OBJECTS);
}

static void send_list(struct renderer *renderer, const struct job *job)
{
	struct mws_reader list = { .rest = { job->list.data, job->list.size } };
	do {
		struct mws_msg part = { .type = MWS_VK_SUBMIT };
		part.vk_submit.operations =
			mws_read_bytes(&list, MWS_MIN(list.rest.size, PART_SIZE));
		part.vk_submit.more = list.rest.size > 0;
		peer_send(renderer->helper, &part);
	} while (list.rest.size);
}

static bool dispatch(struct renderer *renderer, const struct job *job, struct mws_fault *fault)
{
	bool is_first = !renderer->helper;
	struct usage usage = renderer->usage;
	if (!weigh(renderer, job, &usage, fault) || (is_first && !start(renderer, fault)))
		return false;
	/* If the list is refused, the old picture stays. */
	usage.pixels = MWS_MAX(usage.pixels, renderer->usage.pixels);
	set_usage(renderer, usage);
	if (job->type == MWS_VK_SUBMIT)
		send_list(renderer, job);
	else
		peer_send(renderer->helper,
			  &(struct mws_msg){ .type = MWS_VK_DESTROY,
					     .vk_destroy.object_id = job->number });
	wl_event_source_timer_update(renderer->watchdog,
				     1000 * (MWS_MAX_LIST_SECONDS + is_first * START_SECONDS));
	return true;
}

static void advance(struct renderer *renderer)
{
	struct job *job, *next;
	wl_list_for_each_safe(job, next, &renderer->jobs, link) {
		struct mws_fault fault;
		if (renderer->running)
			return;
		wl_list_remove(&job->link);
		wl_list_init(&job->link);
		if (job->type == MWS_VK_SYNC)
			echo(renderer, job);
		else if (job->type == MWS_VK_DESTROY && !job->number)
			stop(renderer);
		else if (dispatch(renderer, job, &fault))
			renderer->running = job;
		else
			refuse_job(renderer, job, fault);
		if (renderer->running != job)
			job_destroy(renderer, job);
	}
}

static struct job *job_create(struct renderer *renderer, uint16_t type, uint32_t number)
{
	struct job *job = calloc(1, sizeof(*job));
	if (!job)
		return NULL;
	*job = (struct job){ .type = type, .number = number };
	wl_list_init(&job->link);
	renderer->renderers->queued_bytes += sizeof(*job);
	return job;
}

/* job may be null, for lack of memory. */
static bool add_bytes(struct renderer *renderer, struct job *job, struct mws_bytes part,
		      struct mws_fault *fault)
{
	if (job && job->list.size + part.size > MWS_MAX_LIST_SIZE)
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "a list may have only %d MiB",
				  MWS_MAX_LIST_SIZE >> 20);
	if (renderer->renderers->queued_bytes + part.size > MWS_MAX_QUEUED_SIZE)
		return mws_refuse(
			fault, MWS_ERROR_RESOURCE,
			"only %d MiB of a session's lists may wait; pace them with VK_SYNC",
			MWS_MAX_QUEUED_SIZE >> 20);
	void *space = job && part.size ? wl_array_add(&job->list, part.size) : job;
	if (!space)
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "no memory for a list");
	if (part.size)
		memcpy(space, part.data, part.size);
	renderer->renderers->queued_bytes += part.size;
	return true;
}

bool renderer_handle(struct renderer *renderer, const struct mws_msg *msg, struct mws_fault *fault)
{
	bool is_list = msg->type == MWS_VK_SUBMIT, more = is_list && msg->vk_submit.more;
	if (is_list && renderer->skipping) {
		renderer->skipping = more;
		return true;
	}
	/* Each has its number after its window. */
	struct job *job = is_list && renderer->arriving
		? renderer->arriving
		: job_create(renderer, msg->type, msg->vk_sync.serial);
	bool added =
		add_bytes(renderer, job,
			  is_list ? msg->vk_submit.operations : (struct mws_bytes){ 0 }, fault);
	if (is_list) {
		renderer->arriving = added && more ? job : NULL;
		renderer->skipping = !added && more;
	}
	if (!added) {
		job_destroy(renderer, job);
	} else if (!more) {
		wl_list_insert(renderer->jobs.prev, &job->link);
		advance(renderer);
	}
	return added;
}

struct renderer *renderer_create(struct renderers *renderers, uint32_t window_id,
				 struct peer *owner, const struct renderer_listener *listener,
				 void *data)
{
	struct renderer *renderer = calloc(1, sizeof(*renderer));
	if (!renderer)
		return NULL;
	*renderer = (struct renderer){ .renderers = renderers,
				       .window_id = window_id,
				       .owner = owner,
				       .listener = listener,
				       .data = data };
	wl_list_init(&renderer->jobs);
	renderer->watchdog = wl_event_loop_add_timer(renderers->loop, handle_watchdog, renderer);
	if (renderer->watchdog)
		return renderer;
	free(renderer);
	return NULL;
}

void renderer_destroy(struct renderer *renderer)
{
	if (!renderer)
		return;
	stop(renderer);
	job_destroy(renderer, renderer->arriving);
	struct job *job, *next;
	wl_list_for_each_safe(job, next, &renderer->jobs, link)
		job_destroy(renderer, job);
	source_clear(&renderer->watchdog);
	free(renderer);
}

void renderers_init(struct renderers *renderers, struct wl_event_loop *loop)
{
	*renderers = (struct renderers){ .loop = loop };
	wl_list_init(&renderers->dying);
}

void renderers_finish(struct renderers *renderers)
{
	struct dying *dying, *next;
	wl_list_for_each_safe(dying, next, &renderers->dying, link)
		bury(-1, 0, dying);
}
