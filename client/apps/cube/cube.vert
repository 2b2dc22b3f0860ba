#version 450
// Each instance is a face. A cube is convex, so culling does all that a depth buffer would.

layout(push_constant) uniform Constants { float turn, tumble; vec2 scale; };
layout(location = 0) out vec2 place;
layout(location = 1) flat out vec4 tint; // the face's colour, and the light on it

// x is to the right, y downwards, and z away from the eye.
const vec3 NORMALS[6] = { { 0, 0, -1 }, { 1, 0, 0 }, { 0, 0, 1 }, { -1, 0, 0 }, { 0, -1, 0 }, { 0, 1, 0 } };
const vec3 COLORS[6] = { { 1, 0.42, 0.51 }, { 1, 0.64, 0.36 }, { 0.48, 0.88, 0.66 },
			 { 0.42, 0.78, 1 }, { 0.71, 0.61, 1 }, { 1, 0.86, 0.45 } };

vec3 spin(vec3 p)
{
	p.xz = mat2(cos(turn), sin(turn), -sin(turn), cos(turn)) * p.xz;
	p.yz = mat2(cos(tumble), sin(tumble), -sin(tumble), cos(tumble)) * p.yz;
	return p;
}

void main()
{
	place = vec2(gl_VertexIndex >> 1, gl_VertexIndex & 1);
	vec3 normal = NORMALS[gl_InstanceIndex];
	vec3 down = normal.y == 0 ? vec3(0, 1, 0) : vec3(0, 0, 1);
	vec3 corner = spin(normal + cross(normal, down) * (place.x * 2 - 1) + down * (place.y * 2 - 1));
	float light = max(dot(spin(normal), normalize(vec3(-0.4, -0.6, -0.7))), 0);
	tint = vec4(COLORS[gl_InstanceIndex], 0.58 + 0.45 * light);
	float depth = corner.z + 6;
	gl_Position = vec4(corner.xy * scale * 2.9, depth / 2, depth);
}
