xwayland_sources = files('screen.c', 'server.c', 'x11_window.c', 'xwayland.c')
xwayland_dependencies = [dependency('xcb')]
