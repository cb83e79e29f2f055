"""Read what a page holds for its script, without a browser."""

import json
import re
import zlib
from base64 import b64decode

import numpy as np


def unpacked(page, part="study"):
    packed = re.search(f'id="{part}-data">(.*?)</script>', page)[1]
    return json.loads(zlib.decompress(b64decode(packed)))


def whole(packed):
    return np.frombuffer(b64decode(packed["bytes"]), f"<u{packed['size']}").tolist()


def listed(page, test=0):
    """Return the rows of a test's list of features, in their order, as dicts."""
    study = unpacked(page)
    own = study["tests"][test]
    columns = {
        column["title"]: dict(
            enumerate(column["texts"][x] for x in whole(column["codes"]))
        )
        for column in (*study["names"], *own["columns"])
    }
    return [
        {title: cells.get(row, "") for title, cells in columns.items()}
        for row in whole(own["order"])
    ]
