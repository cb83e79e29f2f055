import warnings

import numpy as np
import pytest
from exports import Study, write

from skstablefs import read_table
from skstablefs._utils.messages import collecting_notes


@pytest.fixture
def study():
    return Study.draw(np.random.default_rng(0))


@pytest.fixture
def read():
    """Read rows or a file. The result also has its warnings and notes, as texts."""

    def read(table, sheet=None, label="class", **keywords):
        table = write("t.csv", table) if isinstance(table, list) else table
        sheet = write("s.csv", sheet) if isinstance(sheet, list) else sheet
        with warnings.catch_warnings(record=True) as held, collecting_notes() as notes:
            warnings.simplefilter("always", UserWarning)
            found = read_table(table, sheet=sheet, label=label, **keywords)
        found.warnings = " ".join(str(each.message) for each in held)
        found.notes, found.names = " ".join(notes), found.feature_names.tolist()
        return found

    return read
