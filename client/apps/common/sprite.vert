#version 450
// A corner of one struct sprite.

layout(push_constant) uniform Constants { vec2 size; };
layout(location = 0) in vec4 box;
layout(location = 1) in vec4 top;
layout(location = 2) in vec4 bottom;
layout(location = 3) in vec4 shape; // radius, blur, border, angle
layout(location = 4) in vec4 glyph;

layout(location = 0) out vec4 paint;
layout(location = 1) out vec4 place; // from its middle, and in the atlas
layout(location = 2) flat out vec4 edge; // radius, blur, border, whether it is text
layout(location = 3) flat out vec2 half_size;

void main()
{
	vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
	half_size = box.zw / 2;
	vec2 offset = (corner * 2 - 1) * (half_size + shape.y + float(shape.w != 0));
	paint = mix(top, bottom, corner.y);
	place = vec4(offset, glyph.xy + corner * glyph.zw);
	edge = vec4(min(shape.x, min(half_size.x, half_size.y)), max(shape.y, 0.5), shape.z, glyph.z);
	float c = cos(shape.w), s = sin(shape.w);
	gl_Position = vec4((box.xy + half_size + mat2(c, s, -s, c) * offset) / size * 2 - 1, 0, 1);
}
