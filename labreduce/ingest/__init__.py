"""From a logger's file to channels in SI on one time base."""
