"""Group codes that mean the same in most records, by their names in the DXF reference.

A code with a meaning in only a few records is named in the module that handles those. A point's
code is that of its x.
"""

RECORD_TYPE = 0
TEXT_VALUE = 1
NAME = 2
OTHER_NAME = 3
HANDLE = 5
LAYER = 8
VARIABLE_NAME = 9
POINT = 10
SECOND_POINT = 11
#: What to add to a point's code for its y and its z.
TO_Y, TO_Z = 10, 20
POINT_Z = POINT + TO_Z
ELEVATION = 38
THICKNESS = 39
ROTATION = 50
IN_PAPER_SPACE = 67
FLAGS = 70
SUBCLASS = 100
EMBEDDED_OBJECT = 101
BRACES = 102
EXTRUSION = 210
EXTRUSION_Z = EXTRUSION + TO_Z
BINARY_DATA = 310
OWNER = 330
EXTENSION_DICTIONARY = 360
EXTENDED_DATA = 1001

#: In drawing units. A length or an extent of this size or more means that it is not set.
UNSET = 1e19
