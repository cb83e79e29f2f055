"""The manual as a site. It builds offline: sphinx-build -W docs build/site"""

import os

import skstablefs
from skstablefs._cli.parser import build_parsers

project = "skstablefs"
release = skstablefs.__version__

extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
templates_path = exclude_patterns = ["_templates"]

html_theme = "furo"
html_title = f"skstablefs {release}"
html_show_copyright = False

myst_heading_anchors = 3
myst_enable_extensions = ["substitution"]
os.environ.update(COLUMNS="88", NO_COLOR="1")  # as argparse lays out the help
myst_substitutions = {"flags": f"```text\n{build_parsers()[1].format_help()}```"}

autodoc_typehints = "none"  # the docstrings give the types in words
numpydoc_show_class_members = False


def _skip_inherited(app, what, name, member, skip, options):
    """These have docstrings from scikit-learn, which link into its own manual."""
    is_routing = name.endswith("_request") or name == "get_metadata_routing"
    return True if is_routing or name == "set_output" else None


def setup(app):
    app.connect("autodoc-skip-member", _skip_inherited)
