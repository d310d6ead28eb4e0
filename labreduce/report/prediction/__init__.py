"""What labreduce predict writes."""
