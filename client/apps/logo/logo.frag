#version 450
// The planet's sign and the name, over a dawn. Shapes are distances, so they are sharp at any size.

layout(push_constant) uniform Constants { vec2 size; };
layout(location = 0) in vec2 place;
layout(location = 0) out vec4 color;

const float PI = 3.14159265;

float line(vec2 p, vec2 a, vec2 b)
{
	return length(p - mix(a, b, clamp(dot(p - a, b - a) / dot(b - a, b - a), 0, 1)));
}

// Part of a circle: `reach` to either side of the direction `middle`, clockwise from the right.
float arc(vec2 p, vec2 centre, float radius, float middle, float reach)
{
	vec2 along = vec2(cos(middle), sin(middle)), end = vec2(cos(reach), sin(reach));
	p -= centre;
	p = vec2(dot(p, along), abs(p.y * along.x - p.x * along.y));
	return p.x * end.y > p.y * end.x ? abs(length(p) - radius) : length(p - radius * end);
}

float sign_of_mercury(vec2 p)
{
	float horns = arc(p, vec2(0, -0.41), 0.18, PI / 2, 1.45);
	float head = abs(length(p - vec2(0, -0.02)) - 0.21);
	return min(min(horns, head), min(line(p, vec2(0, 0.19), vec2(0, 0.5)),
					 line(p, vec2(-0.14, 0.35), vec2(0.14, 0.35))));
}

// Each letter is about 1.4 wide, and runs from -1 to 1 downwards.
float name(vec2 p)
{
	const float STARTS[10] = { -10.85, -8.3, -5.9, -3.5, -1.0, 1.6, 3.9, 5.35, 7.85, 10.2 };
	int index = 0;
	for (int i = 1; i < 9; i++)
		index += int(p.x > STARTS[i] + 0.3);
	p.x -= (STARTS[index] + STARTS[index + 1]) / 2 + 0.3;
	vec2 mirrored = vec2(abs(p.x), p.y), folded = vec2(p.x, abs(p.y));
	switch (index) {
	case 0:
		return min(line(mirrored, vec2(0.85, -1), vec2(0.85, 1)),
			   line(mirrored, vec2(0.85, -1), vec2(0, 0.4)));
	case 1:
		return min(min(line(folded, vec2(-0.55, 0), vec2(-0.55, 1)),
			       line(folded, vec2(-0.55, 1), vec2(0.55, 1))),
			   line(p, vec2(-0.55, 0), vec2(0.4, 0)));
	case 2:
	case 5:
		return min(min(line(p, vec2(-0.65, -1), vec2(-0.65, 1)), line(p, vec2(0, 0.1), vec2(0.6, 1))),
			   min(arc(p, vec2(0.05, -0.45), 0.55, 0, PI / 2),
			       line(vec2(p.x, abs(p.y + 0.45)), vec2(-0.65, 0.55), vec2(0.05, 0.55))));
	case 3:
		return arc(p, vec2(0.1, 0), 1, PI, 2.3);
	case 4:
	case 7:
		return min(line(mirrored, vec2(0.72, -1), vec2(0.72, 0.28)),
			   arc(p, vec2(0, 0.28), 0.72, PI / 2, PI / 2));
	case 6:
		return line(p, vec2(0, -1), vec2(0, 1));
	default:
		p.x *= 0.85;
		return min(arc(p, vec2(0, -0.5), 0.5, 3.65, 2.08), arc(-p, vec2(0, -0.5), 0.5, 3.65, 2.08));
	}
}

vec3 rgb(int hex)
{
	return vec3(hex >> 16, hex >> 8 & 255, hex & 255) / 255;
}

void main()
{
	float unit = min(size.x, size.y) / 2;
	vec2 p = (place - 0.5) * size / unit;
#define INSIDE(distance) clamp(0.5 - (distance) * unit, 0, 1)

	// The sky changes only downwards, which costs the link next to nothing.
	vec3 paint = mix(rgb(0x0d1030), rgb(0x38296b), smoothstep(-1.0, 0.1, p.y));
	paint = mix(paint, rgb(0xb05a80), smoothstep(-0.2, 0.62, p.y));
	paint = mix(paint, rgb(0xf89c78), smoothstep(0.35, 0.8, p.y));

	vec2 cell = floor(p * 7);
	vec3 luck = fract(sin(dot(cell, vec2(12.9, 78.2)) + vec3(0, 1, 2)) * 437.5);
	float star = length(p - (cell + 0.1 + 0.8 * luck.xy) / 7) - 0.006 * luck.z;
	vec2 centre = p - vec2(0, -0.2);
	paint = mix(paint, vec3(1), INSIDE(star) * step(0.55, luck.z) * step(0.68, length(centre)) *
		    (1 - smoothstep(-0.9, 0.3, p.y)));

	for (int ring = 0; ring < 3; ring++)
		paint = mix(paint, rgb(0xffc27d), 0.045 * INSIDE(length(centre) - 0.56 - 0.1 * ring));
	paint = mix(paint, rgb(0x15133a), INSIDE(length(centre) - 0.5));
	paint = mix(paint, rgb(0xffc27d), INSIDE(abs(length(centre) - 0.5) - 0.005));
	paint = mix(paint, rgb(0xffc27d), INSIDE(sign_of_mercury(centre / 0.74 + vec2(0, 0.05)) * 0.74 - 0.028));

	float ground = length(p - vec2(0, 4.56)) - 4;
	paint = mix(paint, rgb(0xffdcb0), INSIDE(ground - 0.008));
	paint = mix(paint, mix(rgb(0x2c1f4d), rgb(0x100e2a), smoothstep(0.55, 1.0, p.y)), INSIDE(ground));
	paint = mix(paint, rgb(0xf4f0ff), INSIDE(name((p - vec2(0, 0.79)) / 0.06) * 0.06 - 0.008));
	color = vec4(paint, 1);
}
