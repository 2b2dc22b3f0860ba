xwayland_sources = files('cargo.c', 'catcher.c', 'icon.c', 'screen.c', 'server.c', 'x11_window.c', 'xwayland.c')
xwayland_dependencies = [dependency('xcb')]
