"""Open pickles that were written before a parameter existed."""

from inspect import Parameter, signature


class FillsNewParameters:
    """On loading, give each parameter that a pickle lacks its constructor default.

    A new parameter's default must therefore mean what the class did without it.
    """

    def __setstate__(self, state: dict[str, object]) -> None:
        defaults = {
            name: parameter.default
            for name, parameter in signature(type(self)).parameters.items()
            if parameter.default is not Parameter.empty
        }
        restore = getattr(super(), "__setstate__", vars(self).update)
        restore(defaults | state)
