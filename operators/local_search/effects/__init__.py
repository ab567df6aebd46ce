"""What taking one plant out would do on every day. The sweep sums these over each start's days."""
