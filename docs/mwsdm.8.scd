mwsdm(8)

# NAME

mwsdm - the greeter of Mercurius

# SYNOPSIS

*mwsc* [_user_@]_host_

# DESCRIPTION

*mwsdm* is what *mwsc*(1) shows when it is given no command. *mwsd*(8) starts it
on the host; it is not run by hand.

It asks for a user name, a password, and whatever else PAM wants, such as a
one-time code. It then lists the user's sessions, newest first, and the desktops
and programs on offer. Sessions that are open at another terminal follow the
others, and choosing one takes it over.

With a user's name and a key that works, it opens at the list. So it does under
an *mwsd* that is not root, which always needs a key.

# KEYS

*Enter*
	Moves on, or opens the selected choice.

*Escape*
	Goes back. In the list it clears the search, or else logs out.

*Up*, *Down*, *Tab*, *Shift+Tab*, *Page Up*, *Page Down*, *Home*, *End*
	Move in the list. Typing searches it.

*Ctrl+U*
	Clears the field.

Keys follow the terminal's layout, with dead keys and the Compose key. Keys that
are typed while a password is being checked go to the next page, and are dropped
if it is refused. Everything can also be clicked, and the list scrolled.

# FILES

These are looked for in each of *GreeterFolders*; see *mwsd*(8). A file hides
those of the same name in later folders.

_wayland-sessions/\*.desktop_
	The desktops. Each runs in one window, with *XDG_CURRENT_DESKTOP* set from
	its *DesktopNames*.

_applications/\*.desktop_
	The programs.

An entry is left out if it is *Hidden* or *NoDisplay*, needs a *Terminal*, has
*OnlyShowIn*, or has a *TryExec* that is not installed. A malformed one is named
in the log. At most 2000 are offered.

# SEE ALSO

*mwsc*(1), *mwsd*(8)
