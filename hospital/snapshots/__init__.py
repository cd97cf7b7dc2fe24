"""The read model: each facility's status, computed once for each change and stored.

Workers store snapshots (`services`), and boards and the API read them (`queries`). A reader
computes any that is missing, outdated or damaged, so it is correct even with no worker running.
"""
