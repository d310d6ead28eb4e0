"""What the figures of several reports share."""
