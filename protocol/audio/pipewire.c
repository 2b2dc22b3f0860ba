#include "protocol/audio/pipewire.h"

#include "protocol/util/clock.h"
#include <errno.h>
#include <linux/sched.h>
#include <pipewire/extensions/metadata.h>
#include <sched.h>
#include <spa/debug/types.h>
#include <spa/param/audio/raw-types.h>

#define SLICE_NS 300000

/* In the order of a channel mask's bits. */
static const uint32_t positions[] = {
	SPA_AUDIO_CHANNEL_FL, SPA_AUDIO_CHANNEL_FR, SPA_AUDIO_CHANNEL_FC,  SPA_AUDIO_CHANNEL_LFE,
	SPA_AUDIO_CHANNEL_RL, SPA_AUDIO_CHANNEL_RR, SPA_AUDIO_CHANNEL_FLC, SPA_AUDIO_CHANNEL_FRC,
	SPA_AUDIO_CHANNEL_RC, SPA_AUDIO_CHANNEL_SL, SPA_AUDIO_CHANNEL_SR,
};

static const char *const default_keys[] = {
	[PW_DIRECTION_INPUT] = "default.audio.sink", [PW_DIRECTION_OUTPUT] = "default.audio.source"
};

/* A node, which has a name; or else a port. */
struct object {
	struct spa_list link;
	uint32_t id;
	char *name;
	uint32_t node_id, channel_bit;
	enum pw_direction direction;
};

struct mws_pipewire {
	const struct mws_pipewire_listener *listener;
	void *data;
	struct pw_core *core;
	struct pw_registry *registry;
	struct pw_metadata *metadata;
	uint32_t metadata_id;
	struct spa_hook core_hook, registry_hook, metadata_hook;
	struct spa_list objects;
	/* By the direction of the device's ports. */
	struct pw_properties *defaults[2];
	uint32_t told_masks[2];
	bool told;
	int sync;
};

const char *mws_pipewire_name_channel(uint32_t position)
{
	return spa_debug_type_find_short_name(spa_type_audio_channel, position);
}

struct spa_audio_info_raw mws_pipewire_describe(uint32_t rate, uint32_t channel_mask)
{
	struct spa_audio_info_raw info = { .format = SPA_AUDIO_FORMAT_F32, .rate = rate };
	for (size_t bit = 0; bit < MWS_LENGTH(positions); bit++)
		if (channel_mask & 1U << bit)
			info.position[info.channels++] = positions[bit];
	if (channel_mask == MWS_CHANNEL_FRONT_CENTER)
		info.position[0] = SPA_AUDIO_CHANNEL_MONO;
	return info;
}

/* Since Linux 6.12, a thread that asks for short slices may interrupt those with long ones. */
void mws_pipewire_hurry_thread(void)
{
	struct sched_attr attributes;
	if (sched_getattr(0, &attributes, sizeof(attributes), 0) < 0 ||
	    attributes.sched_policy != SCHED_OTHER)
		return;
	attributes.sched_flags = SCHED_FLAG_KEEP_POLICY | SCHED_FLAG_RESET_ON_FORK;
	attributes.sched_runtime = SLICE_NS;
	sched_setattr(0, &attributes, 0);
}

void mws_pipewire_set_timer(struct pw_loop *loop, struct spa_source *timer, int64_t deadline_us)
{
	struct timespec when = { deadline_us / MWS_SECOND, deadline_us % MWS_SECOND * 1000 };
	pw_loop_update_timer(loop, timer, deadline_us == MWS_NEVER ? NULL : &when, NULL, true);
}

static uint32_t find_channel_bit(const char *name)
{
	for (size_t bit = 0; bit < MWS_LENGTH(positions); bit++)
		if (spa_streq(name, mws_pipewire_name_channel(positions[bit])))
			return 1U << bit;
	return spa_streq(name, "MONO") ? MWS_CHANNEL_FRONT_CENTER : 0;
}

static uint32_t find_default_mask(const struct mws_pipewire *pipewire, enum pw_direction direction)
{
	const struct pw_properties *chosen = pipewire->defaults[direction];
	const char *name = chosen ? pw_properties_get(chosen, "name") : NULL;
	uint32_t node_id = SPA_ID_INVALID, mask = 0;
	bool has_ports = false;
	const struct object *object;
	spa_list_for_each(object, &pipewire->objects, link)
		if (object->name && spa_streq(object->name, name))
			node_id = object->id;
	spa_list_for_each(object, &pipewire->objects, link) {
		if (!object->name && object->node_id == node_id && object->direction == direction) {
			mask |= object->channel_bit;
			has_ports = true;
		}
	}
	/* A studio's card numbers its channels, and does not place them. */
	return !has_ports || mws_audio_mask_is_valid(mask) ? mask : MWS_STEREO;
}

/* Changes come in runs, so the verdict waits until the server has said all that it has to. */
static void reconsider(struct mws_pipewire *pipewire)
{
	pipewire->sync = pw_core_sync(pipewire->core, PW_ID_CORE, pipewire->sync);
}

static void handle_done(void *data, uint32_t id, int seq)
{
	struct mws_pipewire *pipewire = data;
	if (id != PW_ID_CORE || seq != pipewire->sync)
		return;
	uint32_t masks[] = { find_default_mask(pipewire, PW_DIRECTION_INPUT),
			     find_default_mask(pipewire, PW_DIRECTION_OUTPUT) };
	if (pipewire->told && memcmp(masks, pipewire->told_masks, sizeof(masks)) == 0)
		return;
	pipewire->told = true;
	memcpy(pipewire->told_masks, masks, sizeof(masks));
	pipewire->listener->devices(pipewire->data, masks[0], masks[1]);
}

static void handle_error(void *data, uint32_t id, int seq, int result, const char *message)
{
	struct mws_pipewire *pipewire = data;
	mws_log(MWS_LOG_DEBUG, "PipeWire says: %s", message);
	if (id == PW_ID_CORE && result == -EPIPE)
		pipewire->listener->lost(pipewire->data);
}

static const struct pw_core_events core_events = { PW_VERSION_CORE_EVENTS, .done = handle_done,
						   .error = handle_error };

/* A null key clears them all. */
static int handle_property(void *data, uint32_t subject, const char *key, const char *type,
			   const char *value)
{
	struct mws_pipewire *pipewire = data;
	for (size_t i = 0; subject == PW_ID_CORE && i < MWS_LENGTH(default_keys); i++) {
		if (key && !spa_streq(key, default_keys[i]))
			continue;
		pw_properties_free(pipewire->defaults[i]);
		pipewire->defaults[i] = value ? pw_properties_new_string(value) : NULL;
		reconsider(pipewire);
	}
	return 0;
}

static const struct pw_metadata_events metadata_events = { PW_VERSION_METADATA_EVENTS,
							   .property = handle_property };

static void bind_metadata(struct mws_pipewire *pipewire, uint32_t id)
{
	pipewire->metadata = pw_registry_bind(pipewire->registry, id, PW_TYPE_INTERFACE_Metadata,
					      PW_VERSION_METADATA, 0);
	pipewire->metadata_id = id;
	if (pipewire->metadata)
		pw_metadata_add_listener(pipewire->metadata, &pipewire->metadata_hook,
					 &metadata_events, pipewire);
}

static void drop_metadata(struct mws_pipewire *pipewire)
{
	if (!pipewire->metadata)
		return;
	spa_hook_remove(&pipewire->metadata_hook);
	pw_proxy_destroy((struct pw_proxy *)pipewire->metadata);
	pipewire->metadata = NULL;
}

static void add_object(struct mws_pipewire *pipewire, struct object model)
{
	struct object *object = malloc(sizeof(*object));
	if (!object) {
		free(model.name);
		return;
	}
	*object = model;
	spa_list_append(&pipewire->objects, &object->link);
}

static void remove_object(struct object *object)
{
	spa_list_remove(&object->link);
	free(object->name);
	free(object);
}

static void handle_global(void *data, uint32_t id, uint32_t permissions, const char *type,
			  uint32_t version, const struct spa_dict *props)
{
	struct mws_pipewire *pipewire = data;
	if (!props)
		return;
	struct object model = { .id = id, .node_id = SPA_ID_INVALID - 1 };
	const char *name = spa_dict_lookup(props, PW_KEY_NODE_NAME);
	if (spa_streq(type, PW_TYPE_INTERFACE_Metadata) && !pipewire->metadata &&
	    spa_streq(spa_dict_lookup(props, PW_KEY_METADATA_NAME), "default")) {
		bind_metadata(pipewire, id);
	} else if (spa_streq(type, PW_TYPE_INTERFACE_Node) && name) {
		model.name = strdup(name);
		add_object(pipewire, model);
	} else if (spa_streq(type, PW_TYPE_INTERFACE_Port) &&
		   spa_atou32(spa_dict_lookup(props, PW_KEY_NODE_ID), &model.node_id, 10)) {
		model.channel_bit = find_channel_bit(spa_dict_lookup(props, PW_KEY_AUDIO_CHANNEL));
		model.direction = spa_streq(spa_dict_lookup(props, PW_KEY_PORT_DIRECTION), "in")
			? PW_DIRECTION_INPUT
			: PW_DIRECTION_OUTPUT;
		add_object(pipewire, model);
	} else {
		return;
	}
	reconsider(pipewire);
}

static void handle_global_remove(void *data, uint32_t id)
{
	struct mws_pipewire *pipewire = data;
	if (id == pipewire->metadata_id)
		drop_metadata(pipewire);
	struct object *object;
	spa_list_for_each(object, &pipewire->objects, link) {
		if (object->id == id) {
			remove_object(object);
			reconsider(pipewire);
			return;
		}
	}
}

static const struct pw_registry_events registry_events = {
	PW_VERSION_REGISTRY_EVENTS,
	.global = handle_global,
	.global_remove = handle_global_remove,
};

struct mws_pipewire *mws_pipewire_connect(struct pw_context *context, const char *socket,
					  const struct mws_pipewire_listener *listener, void *data,
					  struct mws_error *error)
{
	struct mws_pipewire *pipewire = calloc(1, sizeof(*pipewire));
	struct pw_core *core = pipewire
		? pw_context_connect(context, pw_properties_new(PW_KEY_REMOTE_NAME, socket, NULL),
				     0)
		: NULL;
	struct pw_registry *registry =
		core ? pw_core_get_registry(core, PW_VERSION_REGISTRY, 0) : NULL;
	if (!registry) {
		mws_fail(error, "cannot reach PipeWire: %s",
			 errno == EHOSTDOWN ? "it is not running" : strerror(errno));
		if (core)
			pw_core_disconnect(core);
		free(pipewire);
		return NULL;
	}
	*pipewire = (struct mws_pipewire){
		.listener = listener, .data = data, .core = core, .registry = registry
	};
	spa_list_init(&pipewire->objects);
	pw_core_add_listener(core, &pipewire->core_hook, &core_events, pipewire);
	pw_registry_add_listener(registry, &pipewire->registry_hook, &registry_events, pipewire);
	reconsider(pipewire);
	return pipewire;
}

void mws_pipewire_destroy(struct mws_pipewire *pipewire)
{
	if (!pipewire)
		return;
	drop_metadata(pipewire);
	spa_hook_remove(&pipewire->registry_hook);
	spa_hook_remove(&pipewire->core_hook);
	pw_proxy_destroy((struct pw_proxy *)pipewire->registry);
	pw_core_disconnect(pipewire->core);
	struct object *object, *next;
	spa_list_for_each_safe(object, next, &pipewire->objects, link)
		remove_object(object);
	for (size_t i = 0; i < MWS_LENGTH(pipewire->defaults); i++)
		pw_properties_free(pipewire->defaults[i]);
	free(pipewire);
}

struct pw_core *mws_pipewire_get_core(const struct mws_pipewire *pipewire)
{
	return pipewire->core;
}
