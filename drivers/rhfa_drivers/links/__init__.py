"""Links: byte streams to instruments, and their recovery."""
