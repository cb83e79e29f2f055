"""Write simulated tissue arrays as an imzML pair and a label table."""

import csv
from pathlib import Path
from uuid import uuid4

import numpy as np

from skstablefs.datasets import make_maldi_tma


def write_simulated_files(folder: Path) -> tuple[Path, Path]:
    """Return the imzML file, and a table with the columns tissue, patient and core."""
    data = make_maldi_tma(random_state=0)
    imzml, table = folder / "simulated.imzML", folder / "simulated_labels.csv"
    _write_imzml(imzml, data.X, data.mz, data.coords)
    tissue = np.array(["stroma", "tumour"])[data.y]
    with table.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["x", "y", "tissue", "patient", "core"])
        writer.writerows(
            zip(*data.coords.T[:2], tissue, data.patients, data.cores, strict=True)
        )
    print(f"Simulated {imzml}, with markers planted at m/z", *data.markers)
    return imzml, table


def _write_imzml(path: Path, X: np.ndarray, mz: np.ndarray, coords: np.ndarray) -> None:
    """Write only what a reader needs. It is no complete imzML, so do not share it."""
    uuid = uuid4()
    arrays = np.vstack([mz, X]).astype("<f4")
    path.with_suffix(".ibd").write_bytes(uuid.bytes + arrays.tobytes())

    def terms(values: dict) -> str:
        return "".join(
            f'<cvParam accession="{a}" value="{v}"/>' for a, v in values.items()
        )

    def array(kind: str, row: int) -> str:
        storage = {kind: "", "MS:1000521": "", "MS:1000576": ""}  # plain 32-bit floats
        place = {"IMS:1000102": 16 + row * arrays[0].nbytes, "IMS:1000103": len(mz)}
        return f"<binaryDataArray>{terms(storage | place)}</binaryDataArray>"

    spectra = "\n".join(
        f"<spectrum>{terms({'IMS:1000050': x, 'IMS:1000051': y})}"
        f"{array('MS:1000514', 0)}{array('MS:1000515', row)}</spectrum>"
        for row, (x, y, _) in enumerate(coords, start=1)
    )
    head = terms({"IMS:1000080": uuid, "MS:1000128": ""})  # of profile spectra
    path.write_text(f"<mzML>{head}\n{spectra}\n</mzML>\n")
