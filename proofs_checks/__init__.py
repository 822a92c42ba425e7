"""Rangarajan (2004), as data: statements in our own words, their proofs, and errata."""

from pathlib import Path

from proofs_checks.experiments import EXPERIMENTS
from verify.papers.folders import read_paper

PAPER = read_paper(Path(__file__).with_name("rangarajan_2004"), EXPERIMENTS)

__all__ = ["PAPER"]
