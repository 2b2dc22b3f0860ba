mlogo(1)

# NAME

mlogo, mcube, mparticles, mquads, mbreakout - demonstrations of Mercurius

# SYNOPSIS

*mwsc* [_user_@]_host_ *mlogo*|*mcube*|*mparticles*|*mquads*|*mbreakout*

# DESCRIPTION

These run only in a session, and need a Vulkan driver on the host. Mesa's needs
no GPU. Each takes *--help* and *--version*. In each, *F11* fills the screen,
and *Ctrl+Q* or closing the window quits.

*mlogo*
	Shows the logo: the quickest check that a host works. Drag it to move it,
	or its edge to resize it. *Q* and *Escape* quit too.

*mcube*
	Spins a textured cube. Drag to turn it; *Space* pauses.

*mparticles*
	Swirls sparks around the pointer. A click scatters them; *Space* pauses.

*mquads*
	Simulates a compositor. Drag a pane to raise and move it; *Space* pauses.

*mbreakout*
	The game.

# BREAKOUT

Steer with the mouse, the arrow keys, or *A* and *D*. *Space* or a click serves.
*P* or *Escape* pauses, and so does leaving the window. *M* mutes.

The farther from the paddle's middle a ball lands, the wider it leaves. Every
third brick between two touches of the paddle raises the multiplier, up to
eight. White bricks take two hits, and bombs break their neighbours. Steel need
not be broken, and yields only to fire and bombs until eight bricks are left.
The seven levels come round again, faster.

Catch what falls:

*WIDE*, *SLOW*, *LIFE*
	A wider paddle, slower balls, or another life.

*SPLIT*
	Each ball becomes three.

*LASER*
	The paddle shoots.

*FIRE*
	Balls burn through everything.

# FILES

_$XDG_STATE_HOME/mws/breakout_
	The best score, on the host. The default folder is _~/.local/state_.

# EXIT STATUS

0 when closed, 1 on a failure, and 2 for a wrong argument.

# SEE ALSO

*mwsc*(1)
