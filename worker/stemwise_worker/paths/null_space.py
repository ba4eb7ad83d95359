"""Project vectors onto the null space of a sparse matrix, whose rows may be dependent and a few columns dense."""

import numpy as np
from scipy.sparse import block_array, csc_array, diags_array, eye_array
from scipy.sparse.linalg import splu

from stemwise.problem.model import Vector
from stemwise_worker.tolerances import DIAGONAL_PIVOT, REFINED, REGULARISATION

_MOST_PASSES = 30
_FEWEST_DENSE = 40


class NullSpace:
    """Factorises B B' once. Dense columns stay out of that product, in a border, so that it stays sparse."""

    def __init__(self, matrix: csc_array) -> None:
        lengths = np.sqrt(matrix.power(2).sum(axis=1))
        self._matrix = matrix = csc_array(diags_array(1 / np.where(lengths > 0, lengths, 1.0)) @ matrix)
        height = matrix.shape[0]
        dense = np.diff(matrix.indptr) > max(_FEWEST_DENSE, np.sqrt(10 * height))
        dense &= 2 * dense.sum() < height  # Otherwise the border would be the larger part.
        light, border = matrix[:, ~dense], matrix[:, dense]
        self._border = border.shape[1]
        normal = light @ light.T + REGULARISATION * eye_array(height)
        system = block_array([[normal, border], [border.T, -eye_array(self._border)]], format="csc")
        self._lu = splu(
            system, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=DIAGONAL_PIVOT, options={"SymmetricMode": True}
        )

    def project(self, vectors: Vector) -> Vector:
        """Each column's part in the null space. Further passes remove what regularisation and rounding left."""
        for _ in range(_MOST_PASSES):
            residual = np.pad(self._matrix @ vectors, ((0, self._border), (0, 0)))
            if (np.abs(residual).max(axis=0) <= REFINED * np.abs(vectors).max(axis=0)).all():
                break
            vectors = vectors - self._matrix.T @ self._lu.solve(residual)[: self._matrix.shape[0]]
        return vectors
