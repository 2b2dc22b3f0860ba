#version 450

layout(binding = 0) uniform sampler2D face;
layout(location = 0) in vec2 place;
layout(location = 1) flat in vec4 tint;
layout(location = 0) out vec4 color;

void main()
{
	vec2 ink = texture(face, place).rg;
	color = vec4((ink.r * tint.rgb + ink.g * vec3(1, 0.94, 0.82)) * tint.a, 1);
}
