"""What the one-sided equation, the knapsack and the projections share."""
