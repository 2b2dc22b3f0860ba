<?xml version="1.0" encoding="UTF-8"?>
<protocol name="mws_wsi_v1">
  <description summary="show a wl_surface in a window that something else made">
    Private to Mercurius: between its Vulkan layer and its session, of one version.
  </description>

  <interface name="mws_wsi_v1" version="1">
    <enum name="error">
      <entry name="role" value="0" summary="the surface has another role, or a binding"/>
      <entry name="too_many" value="1" summary="the session has too many bindings"/>
    </enum>

    <request name="destroy" type="destructor"/>

    <request name="bind_window">
      <description summary="draw a native window">
        The answer is extent, or else refused. Only the process that made the window may.
      </description>
      <arg name="id" type="new_id" interface="mws_binding_v1"/>
      <arg name="surface" type="object" interface="wl_surface"/>
      <arg name="session_id" type="uint"/>
      <arg name="window_id" type="uint"/>
      <arg name="stream_id" type="uint"/>
    </request>

    <request name="bind_x11_window">
      <description summary="draw an X11 top-level, in place of Xwayland">
        Whenever the window is mapped and the surface has a buffer, the surface is the window's
        whole picture. Input still goes to Xwayland. There is no answer.
      </description>
      <arg name="id" type="new_id" interface="mws_binding_v1"/>
      <arg name="surface" type="object" interface="wl_surface"/>
      <arg name="window" type="uint" summary="its X11 id"/>
    </request>
  </interface>

  <interface name="mws_binding_v1" version="1">
    <description summary="a surface's place in a window">
      The surface's units are the monitor's pixels. It gets frame callbacks even while no window
      shows it, so that a driver that waits for one never hangs.
    </description>

    <request name="destroy" type="destructor"/>

    <event name="extent">
      <description summary="the size that a native window wants, in pixels"/>
      <arg name="width" type="uint"/>
      <arg name="height" type="uint"/>
    </event>

    <event name="refused">
      <description summary="the surface will not be shown">
        MWS_ERROR_SESSION if the session, window or stream is wrong; which one is not said.
        MWS_ERROR_POLICY if something else draws the window.
      </description>
      <arg name="code" type="uint"/>
    </event>

    <event name="revoked">
      <description summary="the swapchain is revoked; a new one may be made"/>
    </event>

    <event name="lost">
      <description summary="the native window is gone"/>
    </event>
  </interface>
</protocol>
