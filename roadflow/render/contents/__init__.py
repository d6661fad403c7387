"""What there is to show: the report, its provenance and its cells as words. Quick to import."""

from roadflow.render.contents import cells
from roadflow.render.contents.cells import Array, Floats, for_xml, numbers, texts, worded
from roadflow.render.contents.provenance import CREDIT, made_by, provenance
from roadflow.render.contents.report import AT_A_GLANCE, SHAPES, Finding, Headline, Report
from roadflow.render.contents.tables import Row, Table, table_of_part, tables_of
from roadflow.render.contents.terms import TERMS
