"""The change that a move makes to each kind of rule."""
