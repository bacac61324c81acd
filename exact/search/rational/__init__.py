"""The engines that work in rationals alone. They settle what rounding blurs: jumps, ties and plateaus."""
