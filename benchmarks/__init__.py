"""The benchmark, which measures a release and the present code on the same data in one run.

The main process never sets Django up. It starts each version's own commands, and talks to them
over HTTP. `parts` holds what is measured, and `in_process` what has to import the product.
"""
