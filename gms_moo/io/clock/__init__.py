"""From time stamps as people write them to whole days of hours on one clock."""
