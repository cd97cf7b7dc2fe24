"""The read model: each facility's status, worked out once for each change and stored.

Workers store snapshots (`services`), and boards and the API read them (`queries`). A reader works
out by itself any that is missing, outdated or damaged, so it is right with the workers dead.
"""
