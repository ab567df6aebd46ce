"""The command's exit statuses."""

INFEASIBLE = 1  # also a grid with a cell that has no plan
BAD_INPUT = 2
FAULT = 3  # an unforeseen error; Python's own status, 1, means infeasible here
INTERRUPTED = 130  # as shells report Ctrl-C
PIPE_CLOSED = 141  # as shells report a broken pipe
