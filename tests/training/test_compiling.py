from training.compiling import compiled


def test_a_function_that_cannot_be_cached_is_still_compiled():
    # With no source file numba finds no place for a cache, as in a read-only installation.
    double = compiled(eval("lambda number: 2 * number"))

    assert double(21) == 42
    assert double.signatures
