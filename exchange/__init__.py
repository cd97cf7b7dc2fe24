"""Data in and out: uploads, exports, and the HAVE and SAFR feeds."""
