#version 450

layout(push_constant) uniform Constants { vec2 scale; float point_size; };
layout(location = 0) in vec4 spark; // x, y, age, jet
layout(location = 0) out vec3 light;

const vec3 COLORS[3] = { { 1, 0.5, 0.16 }, { 0.2, 0.55, 1 }, { 1, 0.2, 0.55 } };

void main()
{
	float age = min(spark.z, 1);
	light = mix(COLORS[int(spark.w)], vec3(0.45, 0.25, 1), age * age) * 0.6 * (1 - age * age * age);
	gl_PointSize = point_size * (1.3 - 0.6 * age);
	gl_Position = vec4(spark.xy * scale, 0, 1);
}
