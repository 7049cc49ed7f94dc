from pathlib import Path

from setuptools import find_packages, setup

setup(
    name="sage_intdiff",
    version="0.1.0",
    description="Linear integro-differential equations in SageMath: closed forms, values and operators",
    long_description=Path(__file__).with_name("README.rst").read_text(encoding="utf-8"),
    long_description_content_type="text/x-rst",
    license="GPL-2.0-or-later",
    packages=find_packages(include=["sage_intdiff", "sage_intdiff.*"]),
    python_requires=">=3.9",
    # Sage is no requirement: pip would install a second copy beside the user's own.
    extras_require={
        "passagemath": ["passagemath-standard"],
        "test": ["pytest", "pytest-xdist", "nbclient", "nbformat", "setuptools", "sphinx", "wheel"],
    },
    classifiers=[
        "Programming Language :: Python :: 3",
        "Topic :: Scientific/Engineering :: Mathematics",
    ],
)
