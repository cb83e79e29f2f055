"""Write simulated spectra as an imzML pair, with only what readers need."""

from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO
from uuid import UUID, uuid4

import numpy as np

Pixel = tuple[int, int, np.ndarray, np.ndarray]  # x, y, m/z and intensities

_GROUPS = {
    "mzArray": {"MS:1000514": "m/z array", "MS:1000523": "64-bit float"},
    "intensityArray": {"MS:1000515": "intensity array", "MS:1000521": "32-bit float"},
}


def write_imzml(
    path: Path, pixels: Iterable[Pixel], *, is_centroid: bool, uuid: UUID | None = None
) -> None:
    """Stream the pixels to disk. An m/z array that is given again is stored once."""
    uuid = uuid or uuid4()
    with (
        path.with_suffix(".ibd").open("wb") as ibd,
        path.open("w", encoding="ascii") as xml,
    ):
        ibd.write(uuid.bytes)
        xml.write(_head(str(uuid), is_centroid))
        last = None
        for index, (x, y, mz, intensities) in enumerate(pixels):
            if mz is not last:
                last, axis = mz, _array(ibd, "mzArray", mz.astype("<f8"))
            place = _term("IMS:1000050", "position x", x)
            place += _term("IMS:1000051", "position y", y)
            xml.write(
                f'<spectrum id="spectrum={index}" index="{index}"><scanList><scan>'
                f"{place}</scan></scanList><binaryDataArrayList>{axis}"
                f"{_array(ibd, 'intensityArray', intensities.astype('<f4'))}"
                "</binaryDataArrayList></spectrum>\n"
            )
        xml.write("</spectrumList></run></mzML>\n")


def _head(uuid: str, is_centroid: bool) -> str:
    content = _term("IMS:1000080", "universally unique identifier", f"{{{uuid}}}")
    if is_centroid:
        content += _term("IMS:1000031", "processed")
        content += _term("MS:1000127", "centroid spectrum")
    else:
        content += _term("IMS:1000030", "continuous")
        content += _term("MS:1000128", "profile spectrum")
    groups = "".join(
        f'<referenceableParamGroup id="{name}">'
        + "".join(_term(*term) for term in terms.items())
        + f"{_term('MS:1000576', 'no compression')}</referenceableParamGroup>\n"
        for name, terms in _GROUPS.items()
    )
    return (
        '<?xml version="1.0"?>\n<mzML xmlns="http://psi.hupo.org/ms/mzml">\n'
        f"<fileDescription><fileContent>{content}</fileContent></fileDescription>\n"
        f"<referenceableParamGroupList>{groups}</referenceableParamGroupList>\n"
        '<scanSettingsList/><instrumentConfigurationList/><run id="simulated">'
        "<spectrumList>\n"
    )


def _array(ibd: BinaryIO, group: str, values: np.ndarray) -> str:
    terms = _term("IMS:1000102", "external offset", ibd.tell())
    terms += _term("IMS:1000103", "external array length", len(values))
    terms += _term("IMS:1000104", "external encoded length", values.nbytes)
    ibd.write(values.tobytes())
    reference = f'<referenceableParamGroupRef ref="{group}"/>'
    return f"<binaryDataArray>{reference}{terms}</binaryDataArray>"


def _term(accession: str, name: str, value: object = "") -> str:
    return f'<cvParam accession="{accession}" name="{name}" value="{value}"/>'
