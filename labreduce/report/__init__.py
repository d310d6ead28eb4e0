"""What the user reads: results.json, the page and the terminal summary. Nothing is computed here."""
