"""A second terminal, written from docs/protocol.md and the pages that it links.

It shows that those pages are enough, so it takes nothing from the C sources or from the other
tests. It has windows, exact pictures, a keyboard and commands; it decodes no video or sound.
"""
