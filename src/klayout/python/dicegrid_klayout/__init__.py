"""The menu entry of dicegrid.

KLayout has a Python of its own, so this runs the command and needs no package. It keeps to Python 3.6, which KLayout
has on CentOS and openSUSE.
"""
