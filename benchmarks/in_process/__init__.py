"""Code that imports the product, and so runs in a child process under the version being measured.

It may import only names that have the same path in the release and in the present code.
"""
