"""Totals until a way out, with no discount: the stochastic shortest path problem, and the chance to reach a goal.

``system``   the unknowns as arrays, and what the graph alone says of them
``exactly``  policy iteration in rationals, and ``roughly`` in floats, with bounds that will pass an exact check
``course``   an arena whose runs must end, in that form; ``totals`` has its means and its chances to end
"""
