"""The menu entry of dicegrid. KLayout has a Python of its own, so this runs the command and needs no package."""
