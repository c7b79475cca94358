% Control constructs.
