"""Result -> labels saved, backtest, checks, conjoint and pricing figures."""
