/* mcube: a textured cube, drawn with Vulkan on a surface from mwsCreateMWSSurfaceMWS(). */
#include "../common/props.h"
#include "texture.h"
#include <linux/input-event-codes.h>
#include <math.h>

#define TURN_SPEED 0.7F
#define TUMBLE_SPEED 0.31F

static struct {
	struct stage stage;
	struct texture texture;
	struct effect effect;
	float turn, tumble;
	bool paused, dragging;
	float pointer_x, pointer_y;
} cube = { .turn = 0.6F, .tumble = 0.5F };

struct constants {
	float turn, tumble;
	float scale_x, scale_y;
};

static void define(struct demo *demo)
{
	static const uint32_t vertex[] = {
#include "cube.vert.inc"
	};
	static const uint32_t fragment[] = {
#include "cube.frag.inc"
	};
	/* Only the swapchain can be revoked, and the stage makes another. */
	if (cube.stage.device)
		return;
	stage_init(&cube.stage, demo);
	texture_init(&cube.texture, &cube.stage);
	cube.effect = effect_create(
		&cube.stage,
		&(struct effect_recipe){ vertex, fragment, sizeof(vertex), sizeof(fragment),
					 sizeof(struct constants), cube.texture.layout, false });
}

static void handle(struct demo *demo, const struct mws_event *event)
{
	if (event->type == MWS_EVENT_KEY && event->key.pressed && event->key.code == KEY_SPACE)
		cube.paused = !cube.paused;
	if (event->type == MWS_EVENT_BUTTON || event->type == MWS_EVENT_LEAVE)
		cube.dragging = event->type == MWS_EVENT_BUTTON && event->pointer.pressed;
	if (event->type == MWS_EVENT_MOTION) {
		float per_pixel = cube.dragging ? 4 / (float)demo->height : 0;
		cube.turn += (event->pointer.x - cube.pointer_x) * per_pixel;
		cube.tumble += (event->pointer.y - cube.pointer_y) * per_pixel;
		cube.pointer_x = event->pointer.x;
		cube.pointer_y = event->pointer.y;
	}
	demo->dirty |= !cube.paused || (cube.dragging && event->type == MWS_EVENT_MOTION);
}

static bool draw(struct demo *demo, float seconds)
{
	struct stage *stage = &cube.stage;
	if (!cube.paused && !cube.dragging) {
		cube.turn = fmodf(cube.turn + TURN_SPEED * seconds, TAU);
		cube.tumble = fmodf(cube.tumble + TUMBLE_SPEED * seconds, TAU);
	}
	if (!stage_begin(stage, demo,
			 (VkClearColorValue){ { 13 / 255.0F, 16 / 255.0F, 48 / 255.0F, 1 } }))
		return false;
	float width = (float)stage->extent.width, height = (float)stage->extent.height;
	struct constants constants = { cube.turn, cube.tumble, fminf(height / width, 1),
				       fminf(width / height, 1) };
	effect_bind(&cube.effect, stage, &constants, sizeof(constants));
	vkCmdBindDescriptorSets(stage->commands, VK_PIPELINE_BIND_POINT_GRAPHICS,
				cube.effect.layout, 0, 1, &cube.texture.set, 0, NULL);
	vkCmdDraw(stage->commands, 4, 6, 0, 0);
	return stage_present(stage);
}

static void finish(void)
{
	effect_destroy(&cube.effect, &cube.stage);
	texture_finish(&cube.texture, &cube.stage);
	stage_finish(&cube.stage);
}

int main(int argc, char **argv)
{
	static const struct demo_program program = {
		.name = "mcube",
		.title = "Cube",
		.help = "Spins a textured cube. Drag to turn it; Space pauses.",
		.width = 560,
		.height = 560,
		.define = define,
		.handle = handle,
		.draw = draw,
		.finish = finish,
	};
	return demo_run(&program, argc, argv);
}
