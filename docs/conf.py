"""Sphinx's settings for the manual. `make docs` builds it, and needs no network."""

import sys
from pathlib import Path

DOCS = Path(__file__).parent
sys.path[:0] = [str(DOCS / "site"), str(DOCS.parent)]

project = html_title = "RDPG Explorer"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "offline",
    "reference_pages",
]
exclude_patterns = ["site", "**/.ipynb_checkpoints"]

# Pages keep to the Markdown that a repository's viewer also shows: $…$, ```math and #anchors.
myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_digits = False  # so that "$5 or $6" is no formula
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
smartquotes_action = "D"  # dashes but not quotes, so that "msle" can be copied into code

# Notebooks are stored without outputs, so the site always shows what today's code gives.
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 600  # seconds for a cell, which may have to compile the kernels
nb_output_stderr = "remove"  # progress bars

default_role = "py:obj"  # `name` in a docstring is code, and a link if the reference has it
autodoc_member_order = "bysource"
autodoc_typehints = "signature"
# Written out in full, NumPy's types would bury the arguments' names.
autodoc_type_aliases = {"ArrayLike": "array_like"} | dict.fromkeys(
    ["Floats", "Ints", "Bools"], "ndarray"
)
autosummary_generate = False  # `reference_pages` writes the pages
napoleon_numpy_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]  # a plain list, as for arguments
toc_object_entries_show_parents = "hide"
maximum_signature_line_length = 88

html_theme = "furo"
html_static_path = ["site/manual.css"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
html_show_copyright = False
html_sourcelink_suffix = ""  # so that a tutorial's source downloads as a notebook
