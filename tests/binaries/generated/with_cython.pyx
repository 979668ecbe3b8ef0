# cython: freethreading_compatible=True, subinterpreters_compatible=own_gil
def answer():
    return 42
