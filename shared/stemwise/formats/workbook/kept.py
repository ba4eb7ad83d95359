"""The user's file, as it is stored beside its model so that a plan can be written into it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stemwise.formats.workbook.addresses import Address
from stemwise.problem.codec import pack, unpack


@dataclass(frozen=True)
class KeptWorkbook:
    """`cells` are those of the model's first variables, in order. `extension` is `xlsx` or `xlsm`."""

    data: bytes
    cells: Sequence[Address]
    extension: str

    def encode(self) -> bytes:
        arrays = {"cells": np.array(self.cells, "<i4").ravel(), "file": np.frombuffer(self.data, "|u1")}
        return pack({"extension": self.extension}, arrays)

    @classmethod
    def decode(cls, stored: bytes) -> "KeptWorkbook":
        header, arrays = unpack(stored)
        cells = [(sheet, row, column) for sheet, row, column in arrays["cells"].reshape(-1, 3).tolist()]
        return cls(arrays["file"].tobytes(), cells, header["extension"])
