"""Monte Carlo yield."""
