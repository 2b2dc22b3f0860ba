#version 450
layout(push_constant) uniform Constants { vec4 unused[4]; mat4 turn; };
layout(location = 0) in vec2 at;
layout(location = 0) out vec2 place;
void main() { place = at; gl_Position = turn * vec4(at, 0, 1); }
