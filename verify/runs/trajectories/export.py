"""A trajectory as float64 arrays, as a table of its scalars, or as a plot."""

import csv
import io
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from flint import fmpq

from algebras import InputError
from algebras.numbers import decimal_text, nearest_float, rational
from verify.runs.formats.conic.sparse import element
from verify.runs.formats.scanner import exact_text
from verify.runs.trajectories.layouts import require_layout, to_floats, weights
from verify.runs.trajectories.like_files import LikeRecord, LikeTrajectory, open_trajectory
from verify.runs.trajectories.linear import nearest_floats
from verify.runs.trajectories.reading import Trajectory
from verify.runs.trajectories.records import VERSION, Header, Record
from verify.support.files import replacing, require_separate, require_writable

PLOTS = (".png", ".svg", ".pdf")
SUFFIXES = (".npz", ".mat", ".csv", *PLOTS)
MAX_DENSE_ENTRIES = 10**8

_MAT_TEXT = b"MATLAB 5.0 MAT-file, written by symcone".ljust(116)
# The scalars of an iterate, and of a step.
_SCALARS = {
    Trajectory: (("mu", "phi_p", "phi_d", "centrality", "kappa"), ("alpha", "alpha_p", "alpha_d")),
    LikeTrajectory: (
        ("mu", "kappa_over_tau", "centrality"),
        ("sigma", "weight", "dtau", "dkappa", "alpha_p", "alpha_d"),
    ),
}


def require_exportable(destination: str | Path) -> None:
    if Path(destination).suffix.lower() not in SUFFIXES:
        raise InputError(f"cannot export to {destination}: it must end in {', '.join(SUFFIXES)}")
    require_writable(destination)


def export_trajectory(source: str | Path, destination: str | Path, layout: str = "svec") -> bool:
    """Write what the suffix of `destination` asks for. `layout` is that of x and s in arrays.

    Returns whether the trajectory is complete. Of one that is not, its iterates so far are written.
    """
    require_exportable(destination)
    require_layout(layout)
    trajectory, suffix = open_trajectory(source), Path(destination).suffix.lower()
    require_separate([destination], [source])
    if next(trajectory.records(), None) is None:
        raise InputError(f"{source} holds no iterate")
    with replacing(destination) as stream:
        if suffix == ".npz":
            np.savez_compressed(stream, **_arrays(trajectory, layout))
        elif suffix == ".mat":
            _write_mat(_arrays(trajectory, layout), stream)
        elif suffix == ".csv":
            _write_table(trajectory, stream)
        else:
            from verify.runs.trajectories.plot import save_plot

            save_plot(trajectory, stream, suffix[1:])
    return trajectory.seen_end


def _arrays(trajectory: Trajectory | LikeTrajectory, layout: str) -> dict[str, Any]:
    header, problem = trajectory.header, trajectory.header.problem
    metric, rows = weights(problem.algebra, layout), len(problem.rows)
    if len(metric) * rows > MAX_DENSE_ENTRIES:
        raise InputError(f"as a dense matrix, A is past the limit of {MAX_DENSE_ENTRIES} entries")
    columns: dict[str, list[Any]] = {key: [] for key in ("x", "s", "y", "dx", "ds", "dy")}
    columns |= {key: [] for keys in _SCALARS[type(trajectory)] for key in keys}
    for record in trajectory.records():
        for owner, prefix in ((record.point, ""), (record.move, "d")):
            if owner is not None:
                for key in (prefix + "x", prefix + "s"):
                    columns[key].append(to_floats(getattr(owner, key), layout))
                columns[prefix + "y"].append(nearest_floats(getattr(owner, prefix + "y")))
        for key, value in _scalars(trajectory, record, nearest_float).items():
            columns[key].append(np.nan if value is None else value)
    a = [to_floats(element(problem.algebra, row), layout) for row in problem.rows]
    return {
        "format": "symcone-arrays",
        "version": VERSION,
        "algebra": problem.algebra.name,
        "layout": layout,
        "weights": metric,
        "A": np.reshape(a, (rows, len(metric))),
        "b": nearest_floats(problem.b),
        "c": to_floats(problem.c, layout),
        "scaling": header.scaling,
        "sign": problem.sign,
        "offset": nearest_float(problem.offset),
        **(_parameters(header) if isinstance(header, Header) else {}),
        **{key: np.array(values) for key, values in columns.items()},
    }


def _parameters(header: Header) -> dict[str, float]:
    numbers = {key: getattr(header, key) for key in ("rho", "sigma", "beta", "gamma")}
    return {
        key: np.nan if value is None else nearest_float(value) for key, value in numbers.items()
    }


def _write_mat(arrays: dict[str, Any], stream: BinaryIO) -> None:
    import scipy.io

    content = io.BytesIO()
    scipy.io.savemat(content, arrays, oned_as="column")
    # SciPy puts the date into the opening text, and an export should repeat.
    stream.write(_MAT_TEXT + content.getbuffer()[len(_MAT_TEXT) :])


def _write_table(trajectory: Trajectory | LikeTrajectory, stream: BinaryIO) -> None:
    def shown(value: fmpq) -> str:
        """Without trailing zeros, which could pass for digits that the file does not have."""
        return exact_text(rational(decimal_text(value, trajectory.header.digits)))

    text = io.TextIOWrapper(stream, "ascii", newline="")
    of_iterates, of_steps = _SCALARS[type(trajectory)]
    names = ["k", *of_iterates, *of_steps, *["condition"] * isinstance(trajectory, Trajectory)]
    table = csv.DictWriter(text, names, extrasaction="ignore")
    table.writeheader()
    for record in trajectory.records():
        condition = getattr(record.move, "condition", None)
        table.writerow(
            {"k": record.point.k, **_scalars(trajectory, record, shown), "condition": condition}
        )
    text.detach()


def _scalars(
    trajectory: Trajectory | LikeTrajectory,
    record: Record | LikeRecord,
    shown: Callable[[fmpq], Any],
) -> dict[str, Any]:
    of_iterates, of_steps = _SCALARS[type(trajectory)]
    values = {key: getattr(record, key) for key in of_iterates}
    if record.move is not None:
        values |= {key: getattr(record.move, key) for key in of_steps}
    return {key: None if value is None else shown(value) for key, value in values.items()}
