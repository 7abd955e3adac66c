def Py_REFCNT(value: object) -> int: ...  # noqa: N802
