xwayland_sources = files('server.c', 'x11_window.c', 'xwayland.c')
xwayland_dependencies = [dependency('xcb')]
