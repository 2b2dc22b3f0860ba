<?xml version="1.0" encoding="UTF-8"?>
<protocol name="desktop_control">
  <description summary="what the robot needs of sway">
    Signatures only, of the virtual keyboard, virtual pointer, input method and screen copy
    protocols, which wayland-protocols does not ship. The order of the messages gives them their
    opcodes.
  </description>

  <interface name="zwp_virtual_keyboard_manager_v1" version="1">
    <request name="create_virtual_keyboard">
      <arg name="seat" type="object" interface="wl_seat"/>
      <arg name="id" type="new_id" interface="zwp_virtual_keyboard_v1"/>
    </request>
  </interface>

  <interface name="zwp_virtual_keyboard_v1" version="1">
    <request name="keymap">
      <arg name="format" type="uint"/><arg name="fd" type="fd"/><arg name="size" type="uint"/>
    </request>
    <request name="key">
      <arg name="time" type="uint"/><arg name="key" type="uint"/><arg name="state" type="uint"/>
    </request>
    <request name="modifiers">
      <arg name="depressed" type="uint"/><arg name="latched" type="uint"/>
      <arg name="locked" type="uint"/><arg name="group" type="uint"/>
    </request>
  </interface>

  <interface name="zwlr_virtual_pointer_manager_v1" version="1">
    <request name="create_virtual_pointer">
      <arg name="seat" type="object" interface="wl_seat" allow-null="true"/>
      <arg name="id" type="new_id" interface="zwlr_virtual_pointer_v1"/>
    </request>
  </interface>

  <interface name="zwlr_virtual_pointer_v1" version="1">
    <request name="motion">
      <arg name="time" type="uint"/><arg name="dx" type="fixed"/><arg name="dy" type="fixed"/>
    </request>
    <request name="motion_absolute">
      <arg name="time" type="uint"/><arg name="x" type="uint"/><arg name="y" type="uint"/>
      <arg name="x_extent" type="uint"/><arg name="y_extent" type="uint"/>
    </request>
    <request name="button">
      <arg name="time" type="uint"/><arg name="button" type="uint"/><arg name="state" type="uint"/>
    </request>
    <request name="axis">
      <arg name="time" type="uint"/><arg name="axis" type="uint"/><arg name="value" type="fixed"/>
    </request>
    <request name="frame"/>
    <request name="axis_source"><arg name="source" type="uint"/></request>
    <request name="axis_stop"><arg name="time" type="uint"/><arg name="axis" type="uint"/></request>
    <request name="axis_discrete">
      <arg name="time" type="uint"/><arg name="axis" type="uint"/>
      <arg name="value" type="fixed"/><arg name="steps" type="int"/>
    </request>
  </interface>

  <interface name="zwp_input_method_manager_v2" version="1">
    <request name="get_input_method">
      <arg name="seat" type="object" interface="wl_seat"/>
      <arg name="id" type="new_id" interface="zwp_input_method_v2"/>
    </request>
  </interface>

  <interface name="zwp_input_method_v2" version="1">
    <request name="commit_string"><arg name="text" type="string"/></request>
    <request name="set_preedit_string">
      <arg name="text" type="string"/><arg name="begin" type="int"/><arg name="end" type="int"/>
    </request>
    <request name="delete_surrounding_text">
      <arg name="before" type="uint"/><arg name="after" type="uint"/>
    </request>
    <request name="commit"><arg name="serial" type="uint"/></request>
    <request name="get_input_popup_surface">
      <arg name="id" type="new_id" interface="zwp_input_popup_surface_v2"/>
      <arg name="surface" type="object" interface="wl_surface"/>
    </request>
    <event name="activate"/>
    <event name="deactivate"/>
    <event name="surrounding_text">
      <arg name="text" type="string"/><arg name="cursor" type="uint"/><arg name="anchor" type="uint"/>
    </event>
    <event name="text_change_cause"><arg name="cause" type="uint"/></event>
    <event name="content_type"><arg name="hint" type="uint"/><arg name="purpose" type="uint"/></event>
    <event name="done"/>
  </interface>

  <interface name="zwp_input_popup_surface_v2" version="1">
    <event name="text_input_rectangle">
      <arg name="x" type="int"/><arg name="y" type="int"/>
      <arg name="width" type="int"/><arg name="height" type="int"/>
    </event>
  </interface>

  <interface name="zwlr_screencopy_manager_v1" version="2">
    <request name="capture_output">
      <arg name="frame" type="new_id" interface="zwlr_screencopy_frame_v1"/>
      <arg name="with_cursor" type="int"/><arg name="output" type="object" interface="wl_output"/>
    </request>
    <request name="capture_output_region">
      <arg name="frame" type="new_id" interface="zwlr_screencopy_frame_v1"/>
      <arg name="with_cursor" type="int"/><arg name="output" type="object" interface="wl_output"/>
      <arg name="x" type="int"/><arg name="y" type="int"/>
      <arg name="width" type="int"/><arg name="height" type="int"/>
    </request>
  </interface>

  <interface name="zwlr_screencopy_frame_v1" version="2">
    <request name="copy"><arg name="buffer" type="object" interface="wl_buffer"/></request>
    <request name="destroy" type="destructor"/>
    <request name="copy_with_damage">
      <arg name="buffer" type="object" interface="wl_buffer"/>
    </request>
    <event name="buffer">
      <arg name="format" type="uint"/><arg name="width" type="uint"/>
      <arg name="height" type="uint"/><arg name="stride" type="uint"/>
    </event>
    <event name="flags"><arg name="flags" type="uint"/></event>
    <event name="ready">
      <arg name="seconds_high" type="uint"/><arg name="seconds_low" type="uint"/>
      <arg name="nanoseconds" type="uint"/>
    </event>
    <event name="failed"/>
    <event name="damage">
      <arg name="x" type="uint"/><arg name="y" type="uint"/>
      <arg name="width" type="uint"/><arg name="height" type="uint"/>
    </event>
  </interface>
</protocol>
