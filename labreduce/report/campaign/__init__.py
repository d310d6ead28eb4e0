"""A campaign's report: its page, its tables and its figures."""
