"""The source papers' simulation tables, run again through the public interface."""

from . import bai_taqqu_zhang, jach_mcelroy_politis, mcelroy_jach, shao, taqqu_slides

TABLES = {
    table.name: table
    for paper in (bai_taqqu_zhang, taqqu_slides, jach_mcelroy_politis, mcelroy_jach, shao)
    for table in paper.TABLES
}
