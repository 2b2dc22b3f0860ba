#include "compositor/render/spirv.h"

#include <spirv-tools/libspirv.h>
#include <spirv/unified1/spirv.h>
#include <stdlib.h>
#include <string.h>

enum {
	HEADER_WORDS = 5,
	BOUND_WORD = 3,
	MAX_IDS = 1 << 18,
	/* The fewest that Vulkan promises. */
	MAX_LOCATIONS = 16,
};

/* What one id's instruction and decorations say. */
struct id {
	const uint32_t *words;
	bool builtin, located, has_members;
	uint32_t location, array_stride;
	/* Of a structure: the member that ends it, and the widest stride of its matrices. */
	uint32_t last_member, last_offset, matrix_stride;
};

/* An input or output. No components means that its location is unused. */
struct port {
	const uint32_t *scalar;
	uint32_t components;
};

struct shader {
	uint32_t *words;
	size_t count;
	struct id *ids; /* while it is being read */
	int entry_points;
	struct port inputs[MAX_LOCATIONS], outputs[MAX_LOCATIONS];
	bool samples;
};

static SpvOp get_op(const uint32_t *words)
{
	return words ? words[0] & SpvOpCodeMask : SpvOpNop;
}

uint32_t *spirv_copy(struct mws_bytes shader)
{
	uint32_t *words = malloc(shader.size);
	return words ? memcpy(words, shader.data, shader.size) : NULL;
}

static bool validate(const struct shader *shader, struct mws_error *error)
{
	spv_context context = spvContextCreate(SPV_ENV_VULKAN_1_1);
	spv_diagnostic diagnostic = NULL;
	bool valid = context &&
		spvValidateBinary(context, shader->words, shader->count, &diagnostic) ==
			SPV_SUCCESS;
	const char *why = diagnostic ? diagnostic->error : "out of memory";
	if (!valid)
		mws_fail(error, "invalid SPIR-V: %.*s", (int)strcspn(why, "\n"), why);
	spvDiagnosticDestroy(diagnostic);
	spvContextDestroy(context);
	return valid;
}

/* All that follows reads only what has been validated. */

static bool decorate(struct id *id, const uint32_t *words, struct mws_error *error)
{
	switch (words[2]) {
	case SpvDecorationBuiltIn:
		id->builtin = true;
		return true;
	case SpvDecorationLocation:
		id->located = true;
		id->location = words[3];
		return true;
	case SpvDecorationArrayStride:
		id->array_stride = words[3];
		return true;
	case SpvDecorationDescriptorSet:
	case SpvDecorationBinding:
		return !words[3] || mws_fail(error, "only set 0 and binding 0 exist");
	case SpvDecorationComponent:
	case SpvDecorationIndex:
		return !words[3] || mws_fail(error, "a location cannot be shared");
	default:
		return true;
	}
}

static void decorate_member(struct id *id, const uint32_t *words)
{
	if (words[3] == SpvDecorationBuiltIn)
		id->builtin = true;
	if (words[3] == SpvDecorationMatrixStride)
		id->matrix_stride = MWS_MAX(id->matrix_stride, words[4]);
	if (words[3] == SpvDecorationOffset && words[4] >= id->last_offset) {
		id->has_members = true;
		id->last_member = words[2];
		id->last_offset = words[4];
	}
}

/* Where the last byte of a block ends. What cannot be measured counts as too large. */
static uint64_t measure(const struct id *ids, const struct id *type)
{
	uint64_t offset = 0, matrix_stride = 0;
	while (offset <= MWS_MAX_PUSH_SIZE) {
		const uint32_t *words = type->words;
		if (get_op(words) == SpvOpTypeStruct && type->has_members) {
			offset += type->last_offset;
			matrix_stride = type->matrix_stride;
			type = &ids[words[2 + type->last_member]];
		} else if (get_op(words) == SpvOpTypeArray &&
			   get_op(ids[words[3]].words) == SpvOpConstant) {
			offset += (uint64_t)type->array_stride * (ids[words[3]].words[3] - 1);
			type = &ids[words[2]];
		} else if (get_op(words) == SpvOpTypeMatrix) {
			/* By rows or by columns. */
			return offset + matrix_stride * MWS_MAX(words[3], ids[words[2]].words[3]);
		} else if (get_op(words) == SpvOpTypeVector) {
			return offset + words[3] * sizeof(uint32_t);
		} else if (get_op(words) == SpvOpTypeFloat || get_op(words) == SpvOpTypeInt) {
			return offset + sizeof(uint32_t);
		} else {
			break;
		}
	}
	return UINT64_MAX;
}

static bool is_plain_texture(const struct id *ids, const uint32_t *type)
{
	if (get_op(type) != SpvOpTypeSampledImage)
		return false;
	const uint32_t *image = ids[type[2]].words;
	bool arrayed = image[5], multisampled = image[6];
	return get_op(ids[image[2]].words) == SpvOpTypeFloat && image[3] == SpvDim2D && !arrayed &&
		!multisampled;
}

static bool add_port(const struct id *ids, struct port *ports, const struct id *variable,
		     const struct id *type, struct mws_error *error)
{
	if (variable->builtin || type->builtin ||
	    (get_op(type->words) == SpvOpTypeArray && ids[type->words[2]].builtin))
		return true;
	struct port port = { type->words, 1 };
	if (get_op(type->words) == SpvOpTypeVector)
		port = (struct port){ ids[type->words[2]].words, type->words[3] };
	if (!variable->located || variable->location >= MAX_LOCATIONS ||
	    ports[variable->location].components ||
	    (get_op(port.scalar) != SpvOpTypeFloat && get_op(port.scalar) != SpvOpTypeInt))
		return mws_fail(error,
				"each input and output must be a number or a vector, alone at a "
				"location below %d",
				MAX_LOCATIONS);
	ports[variable->location] = port;
	return true;
}

static bool add_variable(struct shader *shader, const uint32_t *words, struct mws_error *error)
{
	const struct id *ids = shader->ids, *variable = &ids[words[2]];
	const uint32_t *pointer = ids[words[1]].words;
	if (!pointer || get_op(pointer) != SpvOpTypePointer)
		return mws_fail(error, "a variable's type is not a plain pointer");
	const struct id *type = &ids[pointer[3]];
	switch (words[3]) {
	case SpvStorageClassFunction:
	case SpvStorageClassPrivate:
		return true;
	case SpvStorageClassInput:
		return add_port(ids, shader->inputs, variable, type, error);
	case SpvStorageClassOutput:
		return add_port(ids, shader->outputs, variable, type, error);
	case SpvStorageClassPushConstant:
		return measure(ids, type) <= MWS_MAX_PUSH_SIZE ||
			mws_fail(error, "push constants may take only %d bytes", MWS_MAX_PUSH_SIZE);
	default:
		shader->samples = true;
		return (words[3] == SpvStorageClassUniformConstant &&
			is_plain_texture(ids, type->words)) ||
			mws_fail(error, "the only resource that a shader may have is a sampler2D");
	}
}

static bool read_instruction(struct shader *shader, const uint32_t *words, SpvExecutionModel stage,
			     struct mws_error *error)
{
	SpvOp op = get_op(words);
	if (op >= SpvOpTypeVoid && op <= SpvOpTypeFunction)
		shader->ids[words[1]].words = words;
	switch (op) {
	case SpvOpCapability:
		return words[1] == SpvCapabilityMatrix || words[1] == SpvCapabilityShader ||
			words[1] == SpvCapabilityImageQuery ||
			words[1] == SpvCapabilityDerivativeControl ||
			mws_fail(error, "capability %u is not offered", words[1]);
	case SpvOpEntryPoint:
		return (!shader->entry_points++ && words[1] == stage &&
			strcmp((const char *)&words[3], "main") == 0) ||
			mws_fail(error, "it must have one entry point, main, of its own stage");
	case SpvOpExtension:
	case SpvOpDecorationGroup:
	case SpvOpImageSampleDrefImplicitLod:
	case SpvOpImageSampleDrefExplicitLod:
	case SpvOpImageSampleProjDrefImplicitLod:
	case SpvOpImageSampleProjDrefExplicitLod:
	case SpvOpImageDrefGather:
		return mws_fail(error, "extensions, groups and shadow samplers are not offered");
	case SpvOpDecorate:
		return decorate(&shader->ids[words[1]], words, error);
	case SpvOpMemberDecorate:
		decorate_member(&shader->ids[words[1]], words);
		return true;
	case SpvOpConstant:
		shader->ids[words[2]].words = words;
		return true;
	case SpvOpVariable:
		return add_variable(shader, words, error);
	default:
		return true;
	}
}

static bool read_words(struct shader *shader, struct mws_bytes bytes, SpvExecutionModel stage,
		       struct mws_error *error)
{
	shader->count = bytes.size / sizeof(uint32_t);
	if (!(shader->words = spirv_copy(bytes)))
		return mws_fail(error, "out of memory");
	if (bytes.size % sizeof(uint32_t) || shader->count < HEADER_WORDS ||
	    shader->words[0] != SpvMagicNumber)
		return mws_fail(error, "it is not SPIR-V");
	if (shader->words[BOUND_WORD] > MAX_IDS)
		return mws_fail(error, "it may have only %d ids", MAX_IDS);
	if (!validate(shader, error))
		return false;
	struct id *ids = shader->ids = calloc(shader->words[BOUND_WORD], sizeof(*ids));
	if (!ids)
		return mws_fail(error, "out of memory");
	bool sound = true;
	for (size_t at = HEADER_WORDS; sound && at < shader->count;
	     at += shader->words[at] >> SpvWordCountShift)
		sound = read_instruction(shader, &shader->words[at], stage, error);
	free(ids);
	return sound;
}

static bool read_shader(struct shader *shader, struct mws_bytes bytes, SpvExecutionModel stage,
			struct mws_error *error)
{
	return read_words(shader, bytes, stage, error) ||
		mws_fail(error, "the %s shader: %s",
			 stage == SpvExecutionModelVertex ? "vertex" : "fragment", error->text);
}

static bool is_same_port(struct port a, struct port b)
{
	/* An integer's fourth word is its signedness. */
	return a.components == b.components && get_op(a.scalar) == get_op(b.scalar) &&
		(get_op(a.scalar) != SpvOpTypeInt || a.scalar[3] == b.scalar[3]);
}

static bool check_joints(const struct shader *vertex, const struct shader *fragment,
			 size_t attribute_count, struct mws_error *error)
{
	for (size_t i = 0; i < MAX_LOCATIONS; i++) {
		if (vertex->inputs[i].components &&
		    (i >= attribute_count || get_op(vertex->inputs[i].scalar) != SpvOpTypeFloat))
			return mws_fail(error, "no attribute feeds the vertex shader's input %zu",
					i);
		if (fragment->inputs[i].components &&
		    !is_same_port(fragment->inputs[i], vertex->outputs[i]))
			return mws_fail(error, "no output matches the fragment shader's input %zu",
					i);
		if (fragment->outputs[i].components != (i ? 0 : 4) ||
		    get_op(fragment->outputs[0].scalar) != SpvOpTypeFloat)
			return mws_fail(error,
					"the fragment shader must have one output: a vec4 at 0");
	}
	return true;
}

bool spirv_check_pipeline(const struct mws_op *op, bool *samples, struct mws_error *error)
{
	struct shader vertex = { 0 }, fragment = { 0 };
	bool sound = read_shader(&vertex, op->vertex_shader, SpvExecutionModelVertex, error) &&
		read_shader(&fragment, op->fragment_shader, SpvExecutionModelFragment, error) &&
		check_joints(&vertex, &fragment, op->attributes.size, error);
	*samples = vertex.samples || fragment.samples;
	free(vertex.words);
	free(fragment.words);
	return sound;
}
