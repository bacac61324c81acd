"""From a model and goals to a proof. Nothing here is trusted: the checker judges what it finds.

Start at ``plan``, the ordered list of engines. docs/search.md maps the rest.
"""
