# mws-portal is built beside mwsc, which is how mwsc finds it in a build tree.
portal_sources = files(
	'browser.c',
	'console.c',
	'main.c',
	'page.c',
	'plan.c',
	'portal.c',
	'screen.c',
	'turn.c',
)
