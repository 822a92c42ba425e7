"""Files that are not text, told by their first bytes, and what their owner can do about each."""

import re

SIGNATURE_BYTES = 512

_UNPACK = "unpack it, or use gzip"
_AS_TEXT = "save its content as plain text"
_AS_V7 = "for a problem, load it and write it again with save('-v7', FILE, 'A', 'b', 'c', 'K')"
_FROM_PYTHON = "for a problem, load it in Python and use from_arrays and write_problem"
_KINDS = (
    (rb"PK\x03\x04.{26}[^/]{1,200}?\.npy", "a NumPy .npz archive", _FROM_PYTHON),
    (rb"PK\x03\x04.{26}(\[Content_Types|_rels/|docProps/|xl/|mimetype)", "an office document",
     _AS_TEXT),
    (rb"PK\x03\x04", "packed with zip", _UNPACK),
    (rb"BZh[1-9]1AY", "packed with bzip2", _UNPACK),
    (rb"\xfd7zXZ", "packed with xz", _UNPACK),
    (rb"\(\xb5/\xfd", "packed with zstd", _UNPACK),
    (rb"7z\xbc\xaf", "packed with 7-Zip", _UNPACK),
    (rb"Rar!\x1a", "packed with RAR", _UNPACK),
    (rb"\x1f\x9d", "packed with compress", _UNPACK),
    (rb"\x1f\x8b", "packed with gzip twice", "unpack it once"),
    (rb".{257}ustar(  )?\0", "a tar archive", "unpack it"),
    (rb"MATLAB 7\.3 MAT-file", "a MATLAB 7.3 file, which is HDF5", _AS_V7),
    (rb"MATLAB 5\.0 MAT-file", "a MATLAB .mat file", "only a problem or iterates can be one"),
    (rb"[\0\x0a\x14\x1e\x28\x32][\0]{3}.{8}[\0\1]\0{3}[\2-\x40]\0{3}[A-Za-z]",
     "a MATLAB 4 file", _AS_V7),
    (rb"Octave-1-[LB]", "in Octave's binary format", _AS_V7),
    (rb"\x89HDF\r\n", "an HDF5 file", _AS_V7),
    (rb"\x93NUMPY", "a NumPy .npy array", _FROM_PYTHON),
    (rb"\x80[\2-\5]", "a Python pickle", _FROM_PYTHON),
    (rb"RD[AXB][23]\n|X\n\0\0\0[\2\3]", "an R data file", _AS_TEXT),
    (rb"PAR1\x15", "a Parquet table", _AS_TEXT),
    (rb"SQLite format 3\0", "an SQLite database", _AS_TEXT),
    (rb"\xd0\xcf\x11\xe0", "an office document", _AS_TEXT),
    (rb"%PDF-[0-9]", "a PDF document", _AS_TEXT),
    (rb"\x89PNG", "a PNG image", _AS_TEXT),
    (rb"\xff\xd8\xff", "a JPEG image", _AS_TEXT),
    (rb"\x7fELF", "a program", "give the file that it reads or writes"),
)  # fmt: skip


def binary_kind(start: bytes) -> str | None:
    """What a file is and how to go on, if its first bytes show a format that is not text."""
    for pattern, kind, advice in _KINDS:
        if re.match(pattern, start, re.DOTALL):
            return f"{kind}; {advice}"
    return None
