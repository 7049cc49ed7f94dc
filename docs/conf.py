import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))

project = "sage_intdiff"
extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax"]
exclude_patterns = ["_build"]
# Sage's docstrings put mathematics between single backticks.
default_role = "math"
highlight_language = "none"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
add_module_names = False
html_show_copyright = False
html_theme_options = {"page_width": "1140px"}
# The theme loads custom.css from here.
html_static_path = ["_static"]
