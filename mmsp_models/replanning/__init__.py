"""Change a published sequence by few moves. docs/replanning.md has the arguments for what is claimed here."""
