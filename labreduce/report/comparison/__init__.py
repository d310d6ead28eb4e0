"""What labreduce compare writes."""
