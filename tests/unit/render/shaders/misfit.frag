#version 450
// Valid shaders that do not fit a pipeline, one for each MISFIT. COLOR is what each draws.

#if MISFIT == 0
layout(binding = 0) buffer Storage { vec4 COLOR; };
#elif MISFIT == 1
layout(binding = 1) uniform sampler2D second;
#define COLOR texture(second, vec2(0))
#elif MISFIT == 2
layout(binding = 0) uniform sampler2D many[2];
#define COLOR texture(many[1], vec2(0))
#elif MISFIT == 3
layout(binding = 0) uniform samplerCube cube;
#define COLOR texture(cube, vec3(1))
#elif MISFIT == 4
layout(binding = 0) uniform sampler2DShadow shadow;
#define COLOR vec4(texture(shadow, vec3(1)))
#elif MISFIT == 5
layout(push_constant) uniform Constants { vec4 COLOR; mat4 rest[2]; };
#elif MISFIT == 6
layout(location = 1) in vec4 COLOR;
#elif MISFIT == 7
layout(location = 0) flat in ivec2 whole;
#define COLOR vec4(whole, 0, 1)
#elif MISFIT == 8
layout(location = 1) out vec4 other;
#define COLOR (other = vec4(1))
#elif MISFIT == 9
#define COLOR vec4(double(gl_FragCoord.x) / 3.0lf)
#endif

layout(location = 0) out vec4 color;
void main() { color = COLOR; }
