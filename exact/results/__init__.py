"""What queries return. Each reads its numbers through `certificate.accepted`, and none can reach the search.

``answers``      an enclosure, the means, a decision
``value_curve``  all of Val and W, and ``risk_curve`` the conditional value-at-risk at every risk
``strategy``     which action at which wealth; ``playing`` and ``simulation`` try it out
"""
