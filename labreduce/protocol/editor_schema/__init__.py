"""Makes labreduce/protocol.schema.json, for editors. No command imports this."""
