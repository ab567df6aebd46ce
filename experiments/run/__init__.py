"""One run around a search: its time, its checkpoints, its result and its folder."""
