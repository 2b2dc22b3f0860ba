<?xml version="1.0" encoding="UTF-8"?>
<protocol name="gadgets">
  <interface name="mws_gadgets" version="1">
    <description summary="devices for which sway has no virtual kind">
      mws-gadgets.so adds this to the test desktop. gadgets.c lists the actions.
    </description>
    <request name="act"><arg name="words" type="string"/></request>
  </interface>
</protocol>
