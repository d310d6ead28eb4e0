"""From channels in time to steady points, each channel as a mean with its scatter."""
