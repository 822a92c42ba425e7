"""Between numpy arrays of FLINT scalars and FLINT's own matrices."""

from collections.abc import Callable
from typing import Any

import numpy as np

from algebras.domains.base import Array, over_batch


def pack(matrix_type: Any, a: Array) -> Any:
    return matrix_type(*a.shape, a.ravel().tolist())


def unpack(matrix: Any) -> Array:
    rows, columns = matrix.nrows(), matrix.ncols()
    return np.fromiter(matrix.entries(), object, rows * columns).reshape(rows, columns)


def batch_product(kernel: Callable[[Array, Array], Array], a: Array, b: Array) -> Array:
    """A matrix that serves a whole axis of the batch is packed once, for columns side by side."""
    a = a.reshape((1,) * (b.ndim - a.ndim) + a.shape)
    shared = [k for k in range(-3, -b.ndim - 1, -1) if a.shape[k] == 1 < b.shape[k]]
    if not shared:
        return over_batch(kernel, a, b)
    wide = np.moveaxis(b, shared[0], -2)
    product = batch_product(kernel, a.squeeze(shared[0]), wide.reshape(*wide.shape[:-2], -1))
    return np.moveaxis(product.reshape(*product.shape[:-1], *wide.shape[-2:]), -2, shared[0])


def is_tiny_product(a: Array, b: Array) -> bool:
    """Whether packing would cost more than multiplying entry by entry."""
    return bool(a.shape[-2] * a.shape[-1] * b.shape[-1] <= 27 or a.shape[-1] == 1)
