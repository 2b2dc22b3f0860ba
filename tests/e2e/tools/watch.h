#pragma once

/*
 * Has every event of a Wayland object said, as "NAME.EVENT ARGUMENT...", and those of the objects
 * that it announces. NAME is the interface's, without prefix or version; objects are left out.
 */
void *watch(void *proxy);
