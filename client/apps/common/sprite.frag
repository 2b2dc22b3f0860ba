#version 450

layout(binding = 0) uniform sampler2D atlas;
layout(location = 0) in vec4 paint;
layout(location = 1) in vec4 place;
layout(location = 2) flat in vec4 edge;
layout(location = 3) flat in vec2 half_size;
layout(location = 0) out vec4 color;

void main()
{
	if (edge.w > 0) {
		color = paint * texelFetch(atlas, ivec2(place.zw), 0).a;
		return;
	}
	vec2 beyond = abs(place.xy) - half_size + edge.x;
	float outside = length(max(beyond, 0)) + min(max(beyond.x, beyond.y), 0) - edge.x;
	if (edge.z > 0)
		outside = abs(outside + edge.z / 2) - edge.z / 2;
	color = paint * (1 - smoothstep(-edge.y, edge.y, outside));
}
