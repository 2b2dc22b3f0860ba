<?xml version="1.0" encoding="UTF-8"?>
<protocol name="mws_nest_v1">
  <interface name="mws_nest_v1" version="1">
    <description summary="between mws-session and mws-nest">
      Whoever binds this runs a whole desktop. The top-levels of that process and of its
      descendants are the desktop's screens, and the session offers data control from then on.
    </description>

    <event name="layout">
      <description summary="the active layout of the seat's keymap">
        Sent at once and on every change, since wl_keyboard tells only the focused client.
      </description>
      <arg name="index" type="uint"/>
    </event>
  </interface>
</protocol>
