#include "client/mwsc/display/wayland/text_input.h"

#include "protocol/util/utf8.h"
#include <stdio.h>
#include <string.h>

static void send_focus(struct text_input *text_input, enum MwsInputKind kind)
{
	input_send(text_input->input,
		   (struct mws_msg_input_event){ .window_id = text_input->window_id, .kind = kind },
		   0);
}

void text_input_flush_focus(struct text_input *text_input)
{
	if (text_input->entering)
		send_focus(text_input, MWS_INPUT_METHOD_IN);
	text_input->entering = false;
}

static void disable(struct text_input *text_input)
{
	if (!text_input->field_id)
		return;
	text_input->field_id = 0;
	zwp_text_input_v3_disable(text_input->zwp);
	zwp_text_input_v3_commit(text_input->zwp);
}

static void handle_leave(void *data, struct zwp_text_input_v3 *zwp, struct wl_surface *surface)
{
	struct text_input *text_input = data;
	disable(text_input);
	send_focus(text_input, MWS_INPUT_METHOD_OUT);
	text_input->window_id = 0;
}

static void handle_enter(void *data, struct zwp_text_input_v3 *zwp, struct wl_surface *surface)
{
	struct text_input *text_input = data;
	/* No leave comes for a surface that we have destroyed. */
	disable(text_input);
	text_input->window_id = input_window_id(surface);
	text_input->entering = true;
}

static struct mws_bytes keep(char buffer[MWS_MAX_TEXT_SIZE + 1], const char *text)
{
	size_t size = text ? strlen(text) : 0;
	if (!size || size > MWS_MAX_TEXT_SIZE || !mws_utf8_is_valid(text, size))
		return mws_text(NULL);
	return (struct mws_bytes){ memcpy(buffer, text, size + 1), size };
}

static void handle_preedit(void *data, struct zwp_text_input_v3 *zwp, const char *text,
			   int32_t begin, int32_t end)
{
	struct text_input *text_input = data;
	text_input->edit.preedit = keep(text_input->preedit, text);
	text_input->edit.preedit_begin = MWS_CLAMP(begin, -1, INT16_MAX);
	text_input->edit.preedit_end = MWS_CLAMP(end, -1, INT16_MAX);
}

static void handle_commit(void *data, struct zwp_text_input_v3 *zwp, const char *text)
{
	struct text_input *text_input = data;
	text_input->edit.commit = keep(text_input->commit, text);
}

static void handle_delete(void *data, struct zwp_text_input_v3 *zwp, uint32_t before,
			  uint32_t after)
{
	struct text_input *text_input = data;
	text_input->edit.delete_before = MWS_MIN(before, UINT16_MAX);
	text_input->edit.delete_after = MWS_MIN(after, UINT16_MAX);
}

static void handle_done(void *data, struct zwp_text_input_v3 *zwp, uint32_t serial)
{
	struct text_input *text_input = data;
	struct mws_msg_text_edit *edit = &text_input->edit;
	edit->window_id = text_input->window_id;
	edit->field_id = text_input->field_id;
	if (edit->window_id)
		input_tell(text_input->input,
			   (struct mws_msg){ .type = MWS_TEXT_EDIT, .text_edit = *edit });
	explicit_bzero(text_input->preedit, edit->preedit.size);
	explicit_bzero(text_input->commit, edit->commit.size);
	*edit = (struct mws_msg_text_edit){ 0 };
}

static const struct zwp_text_input_v3_listener text_input_listener = {
	.enter = handle_enter,
	.leave = handle_leave,
	.preedit_string = handle_preedit,
	.commit_string = handle_commit,
	.delete_surrounding_text = handle_delete,
	.done = handle_done,
};

bool text_input_set_field(struct text_input *text_input, const struct mws_msg_text_field *field,
			  struct mws_fault *fault)
{
	struct mws_bytes around = field->surrounding;
	/* Input methods trust these offsets. */
	if (!mws_utf8_is_boundary(around.data, around.size, field->cursor) ||
	    !mws_utf8_is_boundary(around.data, around.size, field->anchor))
		return mws_refuse(fault, MWS_ERROR_PROTOCOL, "a cursor is not between characters");
	bool is_here = field->window_id && field->window_id == text_input->window_id;
	if (!is_here || field->field_id != text_input->field_id)
		disable(text_input);
	if (!is_here || !field->field_id)
		return true;

	struct zwp_text_input_v3 *zwp = text_input->zwp;
	if (!text_input->field_id)
		zwp_text_input_v3_enable(zwp);
	text_input->field_id = field->field_id;
	if (field->features & MWS_TEXT_SURROUNDING) {
		char text[MWS_MAX_TEXT_SIZE + 1];
		snprintf(text, sizeof(text), "%.*s", MWS_TEXT_ARGS(around));
		zwp_text_input_v3_set_surrounding_text(zwp, text, field->cursor, field->anchor);
		explicit_bzero(text, around.size);
	}
	zwp_text_input_v3_set_text_change_cause(zwp, field->change_cause);
	if (field->features & MWS_TEXT_CONTENT_TYPE)
		zwp_text_input_v3_set_content_type(zwp, field->hint, field->purpose);
	if (field->features & MWS_TEXT_CARET)
		zwp_text_input_v3_set_cursor_rectangle(zwp, field->caret_x, field->caret_y,
						       field->caret_width, field->caret_height);
	zwp_text_input_v3_commit(zwp);
	return true;
}

void text_input_announce(struct text_input *text_input)
{
	disable(text_input);
	text_input->entering = text_input->window_id != 0;
	text_input_flush_focus(text_input);
}

void text_input_init(struct text_input *text_input, struct input *input,
		     const struct globals *globals, struct wl_seat *wl_seat)
{
	*text_input = (struct text_input){ .input = input };
	if (!globals->text_inputs)
		return;
	text_input->zwp = zwp_text_input_manager_v3_get_text_input(globals->text_inputs, wl_seat);
	zwp_text_input_v3_add_listener(text_input->zwp, &text_input_listener, text_input);
}

void text_input_finish(struct text_input *text_input)
{
	if (text_input->zwp) {
		handle_leave(text_input, NULL, NULL);
		zwp_text_input_v3_destroy(text_input->zwp);
	}
	*text_input = (struct text_input){ 0 };
}
