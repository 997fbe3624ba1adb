"""GDSII, record by record, so that tests can write what no library would. An element is a list of records."""

import math
import struct

BOUNDARY, PATH, SREF, AREF, TEXT, LAYER, DATATYPE, WIDTH, XY, ENDEL, SNAME, COLROW = range(0x08, 0x14)
NODE, TEXTTYPE, PRESENTATION, STRING, STRANS, MAG, ANGLE, PATHTYPE = 0x15, 0x16, 0x17, 0x19, 0x1A, 0x1B, 0x1C, 0x21
ELFLAGS, NODETYPE, PROPATTR, PROPVALUE, BOX, BOXTYPE, PLEX, BGNEXTN, ENDEXTN = 0x26, *range(0x2A, 0x32)


def record(kind, data_type=0, data=b""):
    data += b"\0" * (len(data) % 2)
    return struct.pack(">HBB", len(data) + 4, kind, data_type) + data


def bits(kind, value):
    return record(kind, 1, struct.pack(">H", value))


def shorts(kind, *values):
    return record(kind, 2, struct.pack(f">{len(values)}H", *values))


def longs(kind, *values):
    return record(kind, 3, struct.pack(f">{len(values)}i", *values))


def reals(kind, *values):
    def real(value):
        if value == 0:
            return bytes(8)
        exponent = math.floor(math.log2(abs(value)) / 4) + 1
        return bytes([128 * (value < 0) + 64 + exponent]) + int(abs(value) / 16.0**exponent * 2**56).to_bytes(7)

    return record(kind, 5, b"".join(map(real, values)))


def string(kind, text):
    return record(kind, 6, text.encode())


def xy(points):
    return longs(XY, *(coordinate for point in points for coordinate in point))


def polygon(points, layer=1):
    return [record(BOUNDARY), shorts(LAYER, layer), shorts(DATATYPE, 0), xy([*points, points[0]])]


def path(points, width, path_type, extensions=()):
    stated = [longs(kind, length) for kind, length in zip((BGNEXTN, ENDEXTN), extensions, strict=False)]
    form = [shorts(PATHTYPE, path_type), longs(WIDTH, width), *stated]
    return [record(PATH), shorts(LAYER, 2), shorts(DATATYPE, 0), *form, xy(points)]


def reference(name, points, mirrored, magnification, degrees, repeats=None):
    transform = [bits(STRANS, 0x8000 * mirrored), reals(MAG, magnification), reals(ANGLE, degrees)]
    array = [shorts(COLROW, *repeats)] if repeats else []
    return [record(AREF if repeats else SREF), string(SNAME, name), *transform, *array, xy(points)]


def library(cells, unit_nm=1):
    """`cells` gives each name's elements."""
    parts = [shorts(0, 600), shorts(1, *[0] * 12), string(2, "LIB"), reals(3, unit_nm * 1e-3, unit_nm * 1e-9)]
    for name, elements in cells.items():
        parts += [shorts(5, *[0] * 12), string(6, name)]
        parts += [part for element in elements for part in [*element, record(ENDEL)]]
        parts.append(record(7))
    return b"".join([*parts, record(4)])
