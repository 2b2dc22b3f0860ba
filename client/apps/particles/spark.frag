#version 450

layout(location = 0) in vec3 light;
layout(location = 0) out vec4 color;

void main()
{
	vec2 offset = gl_PointCoord * 2 - 1;
	float glow = max(1 - dot(offset, offset), 0);
	color = vec4(light * glow * glow, 0);
}
