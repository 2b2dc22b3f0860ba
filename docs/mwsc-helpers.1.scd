mwsc-helpers(1)

# NAME

mwsc-helpers, mwsc-ask, mwsc-ask-x11, mwsc-files, mwsc-gamepads - the programs
that mwsc starts

# DESCRIPTION

These are in _/usr/libexec/mws_, or the like under another prefix. They are not
run by hand; this page is for whoever meets one in *ps*(1). All of them run as
the user.

*mwsc-ask*
	Asks for a password in a window, when *mwsc* was started from a menu.

*mwsc-ask-x11*
	Does the same on an X11 desktop.

*mwsc-gamepads*
	Reads this machine's gamepads with SDL, once there is one.

*mwsc-files*
	Reads and writes the files that move between this machine and a session.

_mwsc-sdl.so_ in the same folder is a part of *mwsc* itself, which it loads to
show windows on an X11 desktop.

# SEE ALSO

*mwsc*(1), *mws-helpers*(8)
