"""What each name means: declarations, modules, storage association and the linking of calls."""
