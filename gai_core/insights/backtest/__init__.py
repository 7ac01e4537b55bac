"""The backtest: every method on smaller studies drawn from the human answers."""
