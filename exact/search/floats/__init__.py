"""The engines that propose curves in floats. They round outward with a margin, and never decide anything."""
