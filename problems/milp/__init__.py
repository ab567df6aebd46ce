"""Rules, reserve and moves as a mixed-integer linear programme, which settles what a search can only suggest."""
