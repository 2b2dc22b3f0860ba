mws-label(8)

# NAME

mws-label - draw the words that tell a session's owner of a guest

# DESCRIPTION

*mws-session* runs it whenever a guest arrives, or gains or loses control, and
paints the result on the owner's windows. So fonts, and the shaping of a name
that a stranger chose, stay out of the compositor. It is not for people to run.

If it fails, a shared window still has its coloured frame, and its title still
names the guest.

# SEE ALSO

*mwsctl*(1), *mws-helpers*(8)
