"""What each command does, from its options to its exit status."""

DONE, INCOMPLETE, WRONG_CALL, INTERRUPTED = 0, 1, 2, 130
