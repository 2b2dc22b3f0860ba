xwayland_sources = files('icon.c', 'screen.c', 'server.c', 'x11_window.c', 'xwayland.c')
xwayland_dependencies = [dependency('xcb')]
