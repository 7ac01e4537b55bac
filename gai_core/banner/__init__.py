"""The banner table: a study's figures by segment. See docs/decisions.md."""
