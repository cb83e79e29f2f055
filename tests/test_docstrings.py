"""Every public name has an example, and it runs."""

import doctest
from importlib import import_module

import matplotlib.pyplot as plt
import pytest

MODULES = ["skstablefs", "skstablefs.datasets", "skstablefs.maldi", "skstablefs.plot"]


@pytest.mark.parametrize(
    ("module", "name"),
    [(module, name) for module in MODULES for name in import_module(module).__all__],
)
def test_example(module, name):
    text = getattr(import_module(module), name).__doc__
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    plt.close("all")
    assert attempted
    assert not failed
