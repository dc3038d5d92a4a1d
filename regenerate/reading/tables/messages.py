"""The phrases that the readers of several file formats share."""

# Why a cell cannot be read.
STRUCK = "the cell is struck out; delete what is not meant"
DATE = "the cell holds a date or a time of day; type a fraction as =1/2, and a duration as a number"
NOT_COMPUTED = "the cell's formula has no stored value; open the workbook and save it"
OBJECT = (
    "the cell holds a picture or an object, such as a MathType equation; type it as text, or "
    "with Word's Insert > Equation"
)

# The parts of a file that are not read.
COMMENTS = "its comments"
DRAWINGS = "its pictures, charts and equation objects"
OUTSIDE = "the text outside its tables"
PAGE_TEXTS = "its page headers and footers"
