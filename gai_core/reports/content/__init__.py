"""What a report says: its findings, charts, tables and caveats."""
