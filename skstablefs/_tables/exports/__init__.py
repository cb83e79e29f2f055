"""The exports that say what they are. Each is declared once, in ``EXPORTS``."""

from ..cells import Row
from .declaration import Export, Long, Wide, find_title
from .headed import gct, msdial, perseus, progenesis
from .sectioned import adat, geo, mwtab, mztab

__all__ = ["Export", "Long", "Wide", "find_title", "recognise"]

# As OlinkAnalyze names them. One assay may lie on several panels.
_OLINK = Long(
    sample=("sample_?id",),
    feature=("assay|olinkid",),
    value="npx",
    also=("panel", "olinkid"),
    controls={
        "sample_?type": "(sample|plate|negative)_control|control",
        "sample_?id": "control_sample.*",
        "assay_?type": r"\w+_ctrl",
    },
)
_SPECTRONAUT = Long(
    sample=("r.filename",),
    feature=("pg.proteingroups|pg.proteinaccessions|pg.genes|pg.proteinnames",),
    value="pg.quantity",
)
_PEPTIDE = "peptidesequence|peptidemodifiedsequence"
_MSSTATS = Long(
    sample=("run", "channel"),
    feature=(_PEPTIDE, "precursorcharge|charge", "fragmention", "productcharge"),
    value="intensity",
    also=("isotopelabeltype", "proteinname"),
)
_MSSTATS_TITLES = ("proteinname", _PEPTIDE, "run", "intensity")

# The first that fits counts.
EXPORTS = [
    Export("a GEO series matrix", mark=(r"!(series|sample)_\w+",), wide=geo),
    Export("GCT 1.3", mark=(r"#1\.3",), wide=gct),
    Export("GCT 1.2", mark=(r"#1\.2",)),
    Export("SomaScan's ADAT", mark=(r"\^(row_data|table_begin)",), table=adat),
    Export(
        "mzTab",
        mark=("mtd", "mztab-version"),
        wide=mztab,
        named_by="chemical_name|accession|description",
    ),
    Export(
        "mwTab", mark=(r"#metabolomics workbench.*|subject_sample_f\w+",), wide=mwtab
    ),
    Export("a Perseus matrix", mark=(r"#!\{[^}]*\}[^\t,;]*",), wide=perseus),
    Export(
        "a Progenesis export",
        titles=("", "normali[sz]ed abundance|raw abundance"),
        wide=progenesis,
    ),
    Export(
        "an MS-DIAL alignment",
        titles=("alignment id", "metabolite name"),
        wide=msdial,
        named_by="metabolite name",
    ),
    Export(
        "Olink's NPX",
        titles=(*_OLINK.sample, *_OLINK.feature, _OLINK.value),
        long=_OLINK,
        values="log2",
    ),
    Export(
        "Spectronaut's protein report",
        titles=(*_SPECTRONAUT.sample, *_SPECTRONAUT.feature, _SPECTRONAUT.value),
        long=_SPECTRONAUT,
    ),
    Export(
        "MSstatsTMT's input",
        titles=(*_MSSTATS_TITLES, "channel"),
        long=_MSSTATS,
        is_plexed=True,
    ),
    Export("MSstats' input", titles=_MSSTATS_TITLES, long=_MSSTATS),
    Export(
        "DIA-NN's main report",
        titles=("run|file.name", "protein.group", "precursor.id"),
        refusal="Pass the file beside it whose name ends in pg_matrix.tsv",
    ),
    Export("a DIA-NN matrix", titles=("protein.group", "first.protein.description")),
    Export("MaxQuant's proteins", titles=("protein ids", "majority protein ids")),
    Export("FragPipe's proteins", titles=("protein id", "top peptide probability")),
    Export("an MZmine feature list", titles=("row id", "row m/z")),
    Export("a featureCounts table", titles=("geneid", "chr", "strand", "length")),
    Export(
        "a MetaboLights MAF", titles=("mass_to_charge", "smallmolecule_abundance.*")
    ),
]


def recognise(top: list[Row]) -> Export | None:
    """Return the export that starts with these rows, if it is a known one."""
    if all(len(cells) == 1 for _, cells in top):  # the separator is wrong
        return None
    return next((export for export in EXPORTS if export.is_in(top)), None)
