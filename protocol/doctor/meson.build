findings = declare_dependency(
	dependencies: wire,
	link_with: static_library('mws-findings', 'findings.c', dependencies: wire),
)
