"""Public objects show their source, and pickle under their public names."""

import inspect
import pickle
from importlib import import_module

import pytest

PUBLIC = [
    (module, name)
    for module in (
        "skstablefs",
        *(f"skstablefs.{x}" for x in ("datasets", "maldi", "plot")),
    )
    for name in import_module(module).__all__
]


@pytest.mark.parametrize(("module", "name"), PUBLIC)
def test_the_source_and_the_pickle(module, name):
    member = getattr(import_module(module), name)
    source = inspect.getsource(member)
    heads = [x for x in source.splitlines() if x.startswith(("class ", "def "))]
    assert [head.split()[1].split("(")[0].rstrip(":") for head in heads] == [name]
    assert member.__doc__.splitlines()[0] in source
    assert pickle.dumps(member, protocol=0).startswith(f"c{module}\n{name}\n".encode())
