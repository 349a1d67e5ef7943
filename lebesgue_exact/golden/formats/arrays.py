"""A rule as NumPy's .npz archive, which loads without pickle and is the same from run to run."""

import io
import json
import zipfile
from typing import Any

import numpy as np

from ..stored import GoldenRule, document


def npz_archive(golden: GoldenRule, floats: GoldenRule) -> bytes:
    """Write each column as floats, from `floats`, and as text that holds every digit, from `golden`."""
    kind = np.float32 if floats.problem.float_type == "binary32" else np.float64
    as_floats = np.vectorize(float.fromhex, [kind])
    arrays: dict[str, Any] = {name: as_floats(np.array(texts, object)) for name, texts in floats.arrays.items()}
    arrays |= {f"{name}_text": texts for name, texts in golden.arrays.items()}
    arrays |= {"multiplicities": np.array(golden.multiplicities, np.int64), "guarantee": golden.guarantee}
    arrays |= {"command": golden.command, "json": json.dumps(document(golden))}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, array in arrays.items():
            # numpy.savez would leave the date to the zipfile module; a plain ZipInfo has a fixed one.
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                np.save(member, np.asarray(array), allow_pickle=False)
    return buffer.getvalue()
