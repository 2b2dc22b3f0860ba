# The programs are built side by side here, which is how each finds the next in a build tree.

subdir('ipc')
