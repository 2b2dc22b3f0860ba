/*
 * mparticles: sparks that swirl around a moving well, drawn with Vulkan on a surface from
 * mwsCreateMWSSurfaceMWS(). Lengths are in halves of the window's shorter side.
 */
#include "../common/props.h"
#include <linux/input-event-codes.h>
#include <math.h>
#include <string.h>

enum {
	COUNT = 12000,
	JETS = 3,
};

#define LIFE_SECONDS 5.0F
#define PULL 0.55F
#define DRAG 0.16F

/* As the shader reads it. */
struct spark {
	float x, y, age, jet;
};

static struct {
	struct spark sparks[COUNT];
	float speeds[COUNT][2];
	float due; /* sparks that the jets owe */
	int next;
	uint32_t luck;
	float seconds;
	float well_x, well_y, pointer_x, pointer_y;
	bool pointing, paused;
} swarm;

static struct {
	struct stage stage;
	struct effect effect;
	VkBuffer buffer;
	VkDeviceMemory memory;
	void *mapped;
} gear;

struct constants {
	float scale_x, scale_y, point_size;
};

/* The oldest spark starts again, at one of the jets that circle the middle. */
static void emit(void)
{
	int i = swarm.next, jet = i % JETS;
	swarm.next = (i + 1) % COUNT;
	float angle = swarm.seconds * 0.35F + (float)jet * TAU / JETS;
	float heading = angle + TAU / 4 + demo_random(&swarm.luck, -0.09F, 0.09F) +
		0.3F * sinf(swarm.seconds * 1.3F + (float)jet * 2);
	float speed = demo_random(&swarm.luck, 0.52F, 0.72F);
	swarm.sparks[i] = (struct spark){ 0.82F * cosf(angle), 0.82F * sinf(angle), 0, (float)jet };
	swarm.speeds[i][0] = speed * cosf(heading);
	swarm.speeds[i][1] = speed * sinf(heading);
}

static void step(float seconds)
{
	swarm.seconds += seconds;
	float follow = fminf(8 * seconds, 1);
	swarm.well_x += (swarm.pointer_x * swarm.pointing - swarm.well_x) * follow;
	swarm.well_y += (swarm.pointer_y * swarm.pointing - swarm.well_y) * follow;
	swarm.due += COUNT * seconds / LIFE_SECONDS;
	for (int left = (int)swarm.due; left > 0; left--)
		emit();
	swarm.due -= floorf(swarm.due);
	for (int i = 0; i < COUNT; i++) {
		struct spark *spark = &swarm.sparks[i];
		float *speed = swarm.speeds[i];
		float dx = swarm.well_x - spark->x, dy = swarm.well_y - spark->y;
		float pull = PULL / (dx * dx + dy * dy + 0.03F);
		speed[0] += (dx * pull - speed[0] * DRAG) * seconds;
		speed[1] += (dy * pull - speed[1] * DRAG) * seconds;
		spark->x += speed[0] * seconds;
		spark->y += speed[1] * seconds;
		spark->age += seconds / LIFE_SECONDS;
	}
}

static void blast(void)
{
	for (int i = 0; i < COUNT; i++) {
		float dx = swarm.sparks[i].x - swarm.well_x, dy = swarm.sparks[i].y - swarm.well_y;
		float push = demo_random(&swarm.luck, 0.2F, 0.5F) / (dx * dx + dy * dy + 0.05F);
		swarm.speeds[i][0] += dx * push;
		swarm.speeds[i][1] += dy * push;
	}
}

static void handle(struct demo *demo, const struct mws_event *event)
{
	float unit = fminf((float)demo->width, (float)demo->height) / 2;
	if (event->type == MWS_EVENT_MOTION) {
		swarm.pointer_x = (event->pointer.x - (float)demo->width / 2) / unit;
		swarm.pointer_y = (event->pointer.y - (float)demo->height / 2) / unit;
	}
	if (event->type == MWS_EVENT_MOTION || event->type == MWS_EVENT_LEAVE)
		swarm.pointing = event->type == MWS_EVENT_MOTION;
	if (event->type == MWS_EVENT_BUTTON && event->pointer.pressed)
		blast();
	if (event->type == MWS_EVENT_KEY && event->key.pressed && event->key.code == KEY_SPACE)
		swarm.paused = !swarm.paused;
	demo->dirty |= !swarm.paused;
}

static void define(struct demo *demo)
{
	static const uint32_t vertex[] = {
#include "spark.vert.inc"
	};
	static const uint32_t fragment[] = {
#include "spark.frag.inc"
	};
	struct stage *stage = &gear.stage;
	if (stage->device)
		return;
	stage_init(stage, demo);
	gear.effect = effect_create(
		stage,
		&(struct effect_recipe){ vertex, fragment, sizeof(vertex), sizeof(fragment),
					 sizeof(struct constants), VK_NULL_HANDLE, true });
	VkBufferCreateInfo buffer = { .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
				      .size = sizeof(swarm.sparks),
				      .usage = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT };
	CHECK(vkCreateBuffer(stage->device, &buffer, NULL, &gear.buffer));
	VkMemoryRequirements needs;
	vkGetBufferMemoryRequirements(stage->device, gear.buffer, &needs);
	gear.mapped = stage_allocate(stage, needs, &gear.memory);
	CHECK(vkBindBufferMemory(stage->device, gear.buffer, gear.memory, 0));
	/* The first picture shows it in full swing. */
	for (int i = 0; i < 300; i++)
		step(LIFE_SECONDS / 290);
}

static bool draw(struct demo *demo, float seconds)
{
	struct stage *stage = &gear.stage;
	if (!swarm.paused)
		step(seconds);
	if (!stage_begin(stage, demo,
			 (VkClearColorValue){ { 8 / 255.0F, 8 / 255.0F, 26 / 255.0F, 1 } }))
		return false;
	memcpy(gear.mapped, swarm.sparks, sizeof(swarm.sparks));
	float width = (float)stage->extent.width, height = (float)stage->extent.height;
	float side = fminf(width, height);
	struct constants constants = { side / width, side / height, fmaxf(side / 110, 2) };
	effect_bind(&gear.effect, stage, &constants, sizeof(constants));
	vkCmdBindVertexBuffers(stage->commands, 0, 1, &gear.buffer, &(VkDeviceSize){ 0 });
	vkCmdDraw(stage->commands, COUNT, 1, 0, 0);
	return stage_present(stage);
}

static void finish(void)
{
	effect_destroy(&gear.effect, &gear.stage);
	vkDestroyBuffer(gear.stage.device, gear.buffer, NULL);
	vkFreeMemory(gear.stage.device, gear.memory, NULL);
	stage_finish(&gear.stage);
}

int main(int argc, char **argv)
{
	static const struct demo_program particles = {
		.name = "mparticles",
		.title = "Particles",
		.help = "Swirls sparks around the pointer. A click scatters them; Space pauses.",
		.width = 720,
		.height = 560,
		.define = define,
		.handle = handle,
		.draw = draw,
		.finish = finish,
	};
	return demo_run(&particles, argc, argv);
}
