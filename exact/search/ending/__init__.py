"""Val and the shortfall where runs must end. Their proofs are steps and tables, and no curves.

``sweep``    no interest and no cycle that gains: exactly, one budget after the other
``rows``     the same in floats, for large models with costs alone
``windows``  all else: a finite model on a grid of wealths, which grows until the goals are met
``stairs`` and ``sheets`` turn what those find into proofs about Val and the shortfall, and ``task`` is what they share
"""
