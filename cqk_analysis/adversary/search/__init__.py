"""Looking for the input with the highest score: exhaustively, and past the reach of proof."""
