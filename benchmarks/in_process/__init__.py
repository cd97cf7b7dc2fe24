"""Code that imports the product, and so runs in a child process under the version being measured.

It may import only released names, which `surgeboard/compat.py` keeps working in the present code.
"""
